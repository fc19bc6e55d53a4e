"""The correlation matrix."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor, QGuiApplication
from PySide6.QtWidgets import QWidget

from app.theme import theme
from app.widgets.basics import Banner, column, label
from app.widgets.grid import Grid
from app.widgets.page import Page
from app.widgets.plot import translucent
from app.widgets.record_table import ROOT, Index, Role
from solver.errors import InputError
from solver.project.edits import with_correlations
from solver.project.project import Project
from solver.text.numbers import read_number, show_number
from solver.text.tables import split_table

Entry = tuple[str, str, str]  # two variables, and the text typed for them


def _with_entries(project: Project, entries: list[Entry]) -> Project:
    rhos: dict[tuple[str, str], float] = {}
    for first, second, text in entries:
        try:
            rho = read_number(text.strip() or "0", "," if "," in text else ".")
        except InputError as error:
            raise InputError(f"{first} with {second}: {error}") from None
        if first == second and rho != 1:
            raise InputError(f"{first} with itself must be 1, not {rho:g}. Paste at the matching cell.")
        if rhos.get((second, first), rho) != rho:
            raise InputError(f"{first} with {second} is given twice, differently. Make the matrix symmetric.")
        if first != second:
            rhos[first, second] = rho
    return with_correlations(project, rhos)


class _Matrix(QAbstractTableModel):
    def __init__(self, page: Page) -> None:
        super().__init__(page)
        self._page = page
        self.names: list[str] = []
        self._rhos: dict[frozenset[str], float] = {}

    def refresh(self) -> None:
        project = self._page.project
        self._rhos = {frozenset(it.between): it.rho for it in project.correlations}
        names = [variable.name for variable in project.variables if variable.is_random]
        if names != self.names:
            self.beginResetModel()
            self.names = names
            self.endResetModel()
        elif names:
            self.dataChanged.emit(self.index(0, 0), self.index(len(names) - 1, len(names) - 1))

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.names)

    columnCount = rowCount

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return self.names[section] if role == Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if index.row() != index.column() else Qt.ItemFlag(0))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        pair, colours = frozenset((self.names[index.row()], self.names[index.column()])), theme.colours
        rho = self._rhos.get(pair, 0.0)
        match role:
            case Role.DisplayRole | Role.EditRole:
                return "1" if len(pair) == 1 else show_number(rho)
            case Role.TextAlignmentRole:
                return Qt.AlignmentFlag.AlignCenter
            case Role.ForegroundRole if not rho:
                return QColor(colours.muted)
            case Role.BackgroundRole if len(pair) == 1:
                return QColor(colours.window)
            case Role.BackgroundRole if rho:
                return translucent(colours.accent if rho > 0 else colours.error, int(20 + 90 * abs(rho)))
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        return value != self.data(index) and self.enter([(self.names[index.row()], self.names[index.column()], value)])

    def enter(self, entries: list[Entry]) -> bool:
        return self._page.attempt("The correlation matrix", lambda: _with_entries(self._page.project, entries))


class CorrelationMatrix(QWidget):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        self._matrix = _Matrix(page)
        self.grid = Grid()
        self.grid.setModel(self._matrix)
        self.grid.horizontalHeader().setDefaultSectionSize(72)
        self.grid.paste_asked.connect(self._paste)
        self.grid.delete_asked.connect(self._clear)
        self.fault = Banner()
        hint = "Pearson's correlation between the variables themselves, from -1 to 1. Type in either half, or paste."
        layout = column(label(hint, "muted", wrap=True), self.fault, self.grid)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        self._matrix.refresh()
        self.fault.tell(" ".join(it.cause for it in self._page.document.findings if it.table == "correlations"))

    def _clear(self) -> None:
        names, cells = self._matrix.names, self.grid.selectedIndexes()
        self._matrix.enter([(names[it.row()], names[it.column()], "0") for it in cells if it.row() != it.column()])

    def _paste(self) -> None:
        self._page.attempt("The correlation matrix", lambda: _with_entries(self._page.project, self._pasted()))

    def _pasted(self) -> list[Entry]:
        """By the names in a header row if there is one, otherwise from the selected cell."""
        names, block = self._matrix.names, split_table(QGuiApplication.clipboard().text())
        top, left = min(((it.row(), it.column()) for it in self.grid.selectedIndexes()), default=(0, 0))
        down, across = names[top:], names[left:]
        if block and set(filter(None, block[0][1:])) & set(names):
            header, *block = block
            down = across = [name for name in header if name in names]
            if block and all(row[0] in names for row in block):
                down, block = [row[0] for row in block], [row[1:] for row in block]
            if len(across) < len(list(filter(None, header[1:]))):
                raise InputError("The pasted header names a variable that is missing or constant. Correct it.")
        if len(block) > len(down) or any(any(row[len(across) :]) for row in block):
            raise InputError("The pasted block does not fit. Select the cell where its top left corner belongs.")
        rows = zip(down, block, strict=False)
        return [(first, second, text) for first, row in rows for second, text in zip(across, row, strict=False) if text]
