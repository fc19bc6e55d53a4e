"""Changes all the selected members or nodes at once; or sets what the next drawn member is."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame, QGridLayout, QLineEdit, QStackedWidget, QTabBar, QWidget

from app.editors.structure.selection_checks import ChecksButton
from app.views.scene.picking import Selection
from app.widgets.basics import Choice, column, framed, label, row, tool, tooltip
from app.widgets.formula_edit import FormulaLine
from app.widgets.page import Page
from solver.core.formulas.entry import read_expression, show_expression
from solver.core.units import unit
from solver.fem.mesh.designations import with_section
from solver.model.editing import selection as edits
from solver.model.editing.drawn_members import Pen
from solver.model.editing.edits import frame_in
from solver.model.editing.selection import LoadKind
from solver.model.project import Project

_HINT = (
    "Click a member or a node in the drawing, or drag a box round several. "
    "Then change their section, ends, supports, loads and checks here."
)
_DIFFER = "They differ"
_ENDS = {"rigid": "Rigid", "pinned": "Both pinned", "pinned_start": "Pinned at From", "pinned_end": "Pinned at To"}
_SUPPORTS = {"none": "None", "clamped": "Clamped", "pinned": "Pinned", "roller": "Roller"}
_DIRECTIONS = {"-y": "Down", "+y": "Up", "+x": "+x", "-x": "−x", "+z": "+z", "-z": "−z"}
_SECTION_TIP = "One of the frame's sections; or type a new one, such as IPE300, SHS 120x6 or CHS 114.3x5."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _named(widget: Any, name: str, tip: str = "") -> Any:
    widget.setObjectName(name)
    widget.setAccessibleName(name.replace("_", " ").capitalize())
    widget.setToolTip(tooltip(tip))
    return widget


def _grid(*rows: tuple[QWidget | str, ...]) -> QWidget:
    """Of titles and fields by turns. The last field of a row fills it."""
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(4)
    for number, parts in enumerate(rows):
        for place, part in enumerate(parts):
            span = 4 - place if place == len(parts) - 1 else 1
            grid.addWidget(label(part) if isinstance(part, str) else part, number, place, 1, span)
    for place in (1, 3):
        grid.setColumnStretch(place, 1)
    grid.setRowStretch(len(rows), 1)
    return framed(grid)


def _offer_common(box: Choice, titles: Mapping[str, str], found: Collection[str | None]) -> None:
    common = next(iter(found)) if len(found) == 1 else None
    box.offer(titles if common else {"": _DIFFER if len(found) > 1 else "As in the tables", **titles}, common)


class _SectionBox(QComboBox):
    def __init__(self, name: str) -> None:
        super().__init__()
        _named(self, name, _SECTION_TIP)
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setCompleter(None)  # type: ignore[arg-type]
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.line = self.lineEdit() or QLineEdit()
        self.line.setPlaceholderText(_DIFFER)

    def offer(self, project: Project, text: str) -> None:
        self.blockSignals(True)
        self.clear()
        self.addItems([section.name for section in frame_in(project).sections])
        self.setCurrentIndex(self.findText(text))
        self.setEditText(text)
        self.line.setCursorPosition(0)
        self.blockSignals(False)


def _when_typed(line: QLineEdit, apply: Callable[[str], object]) -> None:
    def finish() -> None:
        if line.isModified():
            line.setModified(False)
            apply(line.text())

    line.editingFinished.connect(finish)


class _LoadRow(QWidget):
    """A load case, a direction and a value."""

    def __init__(self, card: "SelectionCard", of: str, symbol: str) -> None:
        super().__init__()
        self._card, self._of, self._unit = card, of, unit(symbol)
        tip = "It replaces their load of this case along this axis. 0 removes it."
        self.case, self.direction = _named(Choice(), f"{of}_load_case"), _named(Choice(), f"{of}_load_direction")
        self.value = _named(FormulaLine(lambda: card.page.project.input_dimensions), f"{of}_load", tip)
        self.value.setPlaceholderText(_DIFFER)
        self.direction.setFixedWidth(82)
        for box in (self.case, self.direction):
            box.activated.connect(self.refresh)
        _when_typed(self.value, self._apply)
        layout = row(self.case, self.direction, self.value, label(symbol, "muted"), spacing=6)
        for place in (0, 2):
            layout.setStretch(place, 1)
        self.setLayout(layout)

    @property
    def _names(self) -> frozenset[str]:
        return self._card.selection.members if self._of == "member" else self._card.selection.nodes

    def refresh(self) -> None:
        frame = frame_in(self._card.page.project)
        cases = {case.name: case.name for case in frame.load_cases} | {"": "No load case"}
        self.case.offer(cases, self.case.value if self.case.value in cases else None)
        is_gravity = self._of == "member" and not self.case.value
        directions = {
            it: title for it, title in _DIRECTIONS.items() if it == "-y" or (it[1] in frame.axes and not is_gravity)
        }
        self.direction.offer(directions, self.direction.value if self.direction.value in directions else None)
        found = (edits.member_load_of if self._of == "member" else edits.node_load_of)(frame, self._names, self._kind)
        self.value.setText("" if found is None else show_expression(found, self._unit))

    @property
    def _kind(self) -> LoadKind:
        return LoadKind(self.case.value or None, self.direction.value)

    def _apply(self, text: str) -> None:
        edit = edits.with_member_load if self._of == "member" else edits.with_node_load
        names, kind = self._names, self._kind
        self._card.change(
            "The load", lambda project: edit(project, names, kind, read_expression(text or "0", self._unit))
        )


class SelectionCard(QFrame):
    """Its height is fixed, so that the table above it does not move under the mouse."""

    def __init__(self, page: Page, delete: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.page, self.selection = page, Selection()
        self._is_brace: bool | None = None  # while drawing
        self._pen_sections: dict[bool, str] = {}
        self._tabs = QTabBar()
        self._tabs.setDrawBase(False)
        self._tabs.setExpanding(False)
        for _ in range(2):
            self._tabs.addTab("")
        self._parts, self._pages = QStackedWidget(), QStackedWidget()
        self._tabs.currentChanged.connect(self._parts.setCurrentIndex)
        self._parts.addWidget(self._member_fields())
        self._parts.addWidget(self._node_fields())
        remove = tool("Delete from the frame", delete, "trash-can-outline", "The Delete key does the same.")
        hint = label(_HINT, "muted", wrap=True)
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for widget in (hint, framed(column(row(self._tabs, None, remove), self._parts, spacing=4)), self._pen_fields()):
            self._pages.addWidget(widget)
        layout = column(self._pages)
        layout.setContentsMargins(8, 2, 8, 4)
        self.setLayout(layout)
        self.setFixedHeight(self.sizeHint().height())

    def _member_fields(self) -> QWidget:
        self._section, self._ends = _SectionBox("selected_section"), _named(Choice(), "selected_ends")
        self._group = _named(QLineEdit(), "selected_group", "A word of your own, by which checks pick their members.")
        self._checks = ChecksButton(self.page, lambda: self.selection.members)
        self._member_load = _LoadRow(self, "member", "kN/m")
        self._section.textActivated.connect(self._set_section)
        _when_typed(self._section.line, self._set_section)
        self._ends.activated.connect(self._set_ends)
        _when_typed(self._group, lambda text: self.set_members("The group", group=text.strip()))
        return _grid(
            ("Section", self._section, "Ends", self._ends),
            ("Group", self._group, "Checks", self._checks),
            ("Load", self._member_load),
        )

    def _node_fields(self) -> QWidget:
        self._support, self._node_load = _named(Choice(), "selected_support"), _LoadRow(self, "node", "kN")
        self._support.activated.connect(self._set_supports)
        return _grid(("Support", self._support, ""), ("Force", self._node_load))

    def _pen_fields(self) -> QWidget:
        self._pen_title, self._pen_section = label(role="heading"), _SectionBox("drawn_section")
        self._pen_section.editTextChanged.connect(lambda text: self._pen_sections.update({bool(self._is_brace): text}))
        self._crossed, self._repeated = QCheckBox("Both diagonals"), QCheckBox("In every storey")
        how = label("Drag from one node to another, or click both. Esc ends it.", "muted", wrap=True)
        fields = _grid(("Section", self._pen_section))
        return framed(
            column(self._pen_title, how, fields, row(self._repeated, self._crossed, None), None, margin=4, spacing=5)
        )

    def change(self, what: str, edit: Callable[[Project], Project]) -> None:
        """One step that Undo takes back."""
        self.page.attempt(f"{what} of the selection", lambda: edit(self.page.project))

    def set_members(self, what: str, **fields: Any) -> None:
        self.change(what, partial(edits.with_members_changed, names=self.selection.members, **fields))

    def _set_section(self, text: str) -> None:
        def edited(project: Project) -> Project:
            project, name = with_section(project, text)
            return edits.with_members_changed(project, self.selection.members, section=name)

        if text.strip():
            self.change("The section", edited)

    def _set_ends(self) -> None:
        if ends := self._ends.value:
            self.change("The joints", partial(edits.with_ends, names=self.selection.members, ends=ends))

    def _set_supports(self) -> None:
        if kind := self._support.value:
            self.change("The support", partial(edits.with_supports, nodes=self.selection.nodes, kind=kind))

    def start_drawing(self, is_brace: bool | None, usual_section: str = "") -> None:
        """None ends it."""
        self._is_brace = is_brace
        if is_brace is not None:
            self._pen_sections.setdefault(is_brace, usual_section)
        self.refresh()

    def start_afresh(self) -> None:
        """When another project is opened."""
        self.selection, self._is_brace = Selection(), None
        self._pen_sections.clear()

    @property
    def pen(self) -> Pen:
        """Its section is as typed, and may be a new one."""
        is_brace = bool(self._is_brace)
        is_crossed = is_brace and self._crossed.isChecked()
        return Pen(self._pen_section.currentText(), is_brace, is_crossed, self._repeated.isChecked())

    def show_selection(self, selection: Selection) -> None:
        self.selection = selection
        self._tabs.setCurrentIndex(0 if selection.members else 1)
        self.refresh()

    def refresh(self) -> None:
        nodes, members = self.selection
        self._pages.setCurrentIndex(2 if self._is_brace is not None else 1 if self.selection else 0)
        if self._is_brace is not None:
            self._pen_title.setText(
                "New braces, pinned at both ends" if self._is_brace else "New members, rigidly joined"
            )
            self._pen_section.offer(self.page.project, self._pen_sections.get(self._is_brace, ""))
            self._crossed.setVisible(self._is_brace)
            return
        for tab, (names, noun) in enumerate(((members, "member"), (nodes, "node"))):
            title = f"{noun.capitalize()} {next(iter(names))[:24]}" if len(names) == 1 else counted(len(names), noun)
            self._tabs.setTabText(tab, title.replace("&", "&&"))
            self._tabs.setTabVisible(tab, bool(names))
        if not (nodes and members):
            self._tabs.setCurrentIndex(0 if members else 1)
        self._parts.setCurrentIndex(self._tabs.currentIndex())
        if members:
            self._show_members()
        if nodes:
            _offer_common(self._support, _SUPPORTS, edits.supports_of(frame_in(self.page.project), nodes))
            self._node_load.refresh()

    def _show_members(self) -> None:
        members = [it for it in frame_in(self.page.project).members if it.name in self.selection.members]
        sections, groups = {it.section for it in members}, {it.group for it in members}
        self._section.offer(self.page.project, sections.pop() if len(sections) == 1 else "")
        self._group.setPlaceholderText(_DIFFER if len(groups) > 1 else "None")
        self._group.setText(groups.pop() if len(groups) == 1 else "")
        _offer_common(self._ends, _ENDS, set(map(edits.ends_of, members)))
        self._member_load.refresh()
