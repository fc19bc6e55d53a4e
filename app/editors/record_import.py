"""Importing recorded ground motions: what each file gives, what it leaves open, and a preview."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from app import settings
from app.widgets.basics import Banner, Choice, button, column, label, row, tooltip
from app.widgets.sheet import Sheet
from solver.errors import InputError
from solver.report.views.motions import record_charts
from solver.seismic.records.reading import read_traces
from solver.seismic.records.trace import ACCELERATION_UNITS, Trace
from solver.structure.histories import MAX_RECORDS, Record
from solver.text.numbers import read_quantity
from solver.text.units import unit

_TITLES = ("Record", "Format", "Points", "Time step [s]", "Unit")
_LAYOUTS = {None: "As the file shows", "columns": "Each column is a record", "lines": "One record, line after line"}


def ask_record_files(parent: QWidget) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, "Import recorded ground motions", str(settings.start_folder()))
    return [*map(Path, names)]


@dataclass
class _Row:
    trace: Trace
    name: QTableWidgetItem
    step: QLineEdit
    unit: Choice

    def record(self) -> Record:
        typed = self.step.text().strip() if self.trace.step is None else ""
        return self.trace.record(read_quantity(typed, unit("s")) if typed else None, self.unit.value)


class RecordImport(QDialog):
    def __init__(self, paths: Sequence[Path], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import recorded ground motions")
        self._paths, self._rows = paths[:MAX_RECORDS], list[_Row]()
        self.refusals, self.question, self.sheet = Banner(), Banner(), Sheet()
        self.table = QTableWidget(0, len(_TITLES))
        self.table.setHorizontalHeaderLabels(_TITLES)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.horizontalHeader().setDefaultSectionSize(120)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.table.setFixedHeight(190)
        self.table.itemChanged.connect(self._check)
        self.table.currentCellChanged.connect(self._check)
        self.layouts = Choice()
        self.layouts.setObjectName("layout")
        self.layouts.setMinimumWidth(230)
        self.layouts.setToolTip(tooltip("How to read a table of several columns that has no times."))
        self.layouts.offer(_LAYOUTS, None)
        self.layouts.activated.connect(self._read)
        self.done_button = button("Import", self.accept, role="primary")
        buttons = row(
            label("Tables without times"), self.layouts, None, self.done_button, button("Cancel", self.reject)
        )
        self.setLayout(
            column(self.refusals, self.table, self.question, self.sheet, buttons, grow=self.sheet, margin=14)
        )
        self.resize(940, 620)
        self._read()

    def _read(self) -> None:
        traces, refusals = [], []
        for path in self._paths:
            try:
                traces += read_traces(path, self.layouts.value)
            except InputError as error:
                refusals.append(f"{error}{' Say which, below.' * (error.field == 'layout')}")
        self.refusals.tell("\n".join([*refusals[:4], *[f"And {len(refusals) - 4} more."] * (len(refusals) > 4)]))
        self.table.blockSignals(True)
        self.table.setRowCount(len(traces))
        self._rows = [self._added(position, trace) for position, trace in enumerate(traces)]
        self.table.setCurrentCell(0, 0)
        self.table.blockSignals(False)
        self._check()

    def _added(self, position: int, trace: Trace) -> _Row:
        added = _Row(trace, QTableWidgetItem(trace.name), QLineEdit(f"{trace.step:g}" if trace.step else ""), Choice())
        added.name.setCheckState(Qt.CheckState.Checked)
        added.step.setPlaceholderText("not in the file")
        added.unit.offer(
            {None: "not in the file"} | {it: it for it in ACCELERATION_UNITS}, trace.unit and trace.unit.symbol
        )
        for place, item in enumerate(
            (added.name, QTableWidgetItem(trace.form), QTableWidgetItem(f"{trace.values.size:,}"))
        ):
            self.table.setItem(position, place, item)
        for place, name, widget, given in ((3, "step", added.step, trace.step), (4, "unit", added.unit, trace.unit)):
            widget.setEnabled(given is None)
            widget.setObjectName(f"{name} {position + 1}")
            self.table.setCellWidget(position, place, widget)
        added.step.textEdited.connect(self._check)
        added.step.editingFinished.connect(partial(self._share, added))
        added.unit.activated.connect(lambda: self._share(added))
        return added

    def _share(self, answered: _Row) -> None:
        """An answer also goes to the records that still lack one, where it can be seen and changed."""
        for other in self._rows:
            if answered.trace.step is None and not other.step.text():
                other.step.setText(answered.step.text())
            if answered.trace.unit is None and other.unit.value is None:
                other.unit.setCurrentIndex(answered.unit.currentIndex())
        self._check()

    def records(self) -> list[Record]:
        found = []
        for it in (it for it in self._rows if it.name.checkState() == Qt.CheckState.Checked):
            try:
                found.append(it.record())
            except InputError as error:
                advice = " Enter it above: it cannot be told from the values." * (error.field == "missing")
                raise InputError(f"{it.trace.name}: {error}{advice}") from None
        return found

    def _check(self) -> None:
        try:
            is_ready, question = bool(self.records()), ""
        except InputError as error:
            is_ready, question = False, str(error)
        self.question.tell(question, "warning")
        self.done_button.setEnabled(is_ready)
        try:
            self.sheet.show_parts(record_charts(self._rows[self.table.currentRow()].record()) if self._rows else [])
        except InputError:
            self.sheet.show_parts([])
