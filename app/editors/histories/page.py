"""Functions of time: ground motions, recorded or stochastic, and load factors."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QListWidget

from app.document import Document
from app.editors.histories.motion_form import MotionForm
from app.editors.histories.record_import import RecordImport, ask_record_files
from app.editors.named_list import NamedList
from app.editors.structure.frame_tables import names_in
from app.editors.structure.part_form import add_expressions
from app.widgets.basics import Banner, button, column, framed, row, tool
from app.widgets.formula_edit import FormulaEdit
from app.widgets.page import Page
from app.widgets.points_edit import PointsEdit
from app.widgets.sheet import Sheet
from solver.assessment.checks.findings import Finding
from solver.core.errors import InputError
from solver.core.formulas.formula import formula
from solver.core.units import GRAVITY, Unit, unit
from solver.core.values import Array, Frozen, unused_name
from solver.model.editing.edits import frame_in, with_history, with_records_imported, with_tables
from solver.model.structure.frame import Frame
from solver.model.structure.histories import TIME_NAME, History, Motion
from solver.model.structure.loading import Procedure
from solver.presentation.charts import Part
from solver.presentation.views.motions import history_charts

_UNITS = {
    "g": "Acceleration in g",
    "m/s²": "Acceleration in m/s²",
    "cm/s²": "Acceleration in cm/s²",
    "": "Factor on loads",
}
_SOURCES = {
    "stochastic": "A stochastic motion",
    "records": "Recorded motions",
    "points": "A table",
    "formula": "A formula of t",
}
_SCALINGS = {None: "As they are", "peak": "To a peak", "spectral": "To a spectral acceleration"}
_EMPTY = "Add a stochastic ground motion or a load's factor, or import recorded motions. Files can be dropped here."
_STARTING_FORMULAS = {True: "0.2[g]*sin(2*pi*t)*t*exp(1 - t)", False: "sin(2*pi*t)"}


def _preview(frame: Frame, history: History, means: dict[str, Array], shown: int) -> Sequence[Part]:
    with suppress(InputError, KeyError):
        return history_charts(frame, history, means, shown)
    return []


class HistoryList(NamedList):
    def __init__(self, page: "HistoriesPage") -> None:
        super().__init__(page, "histories", "history", _EMPTY)
        self.list.setFixedWidth(130)
        self._wants_period, self._previewed = False, object()
        form, names = self.form, lambda: page.project.input_dimensions
        form.line("name", "Name", "Choose it under Loading, or for a dynamic load.")
        form.choice("mode", "Given as", _SOURCES, "Of several recorded motions, each sample draws one at random.")
        form.choice(
            "display_unit", "Values are", _UNITS, "A table's numbers stay as they are typed, and take this unit."
        )
        tip = "t is the time in seconds. Give an acceleration its unit, as in 0.2[g]*sin(6*t). Variables may be used."
        self.formula = FormulaEdit(lambda: [TIME_NAME, *names()])
        self.formula.setFont(form.font())
        self.formula.setFixedHeight(200)
        self.formula.edited.connect(lambda: self._change("formula", "Formula", self.formula.toPlainText))
        form.add("formula", "Formula", self.formula, self._show_formula, tip)
        self.points = PointsEdit(self._unit, lambda read: self._change("points", "The table", read))
        tip = "Joined by straight lines; zero after the last."
        form.add("points", "Time [s], value", self.points, self.points.show_points, tip)
        self.records = QListWidget()
        self.records.setFixedHeight(130)
        self.records.setWordWrap(True)
        self.records.currentRowChanged.connect(self._show_preview)
        more = tool("Add…", lambda: page.import_records(into=self.list.currentRow()), "plus")
        tools = row(more, tool("Remove", self._remove_record, "trash-can-outline"), None, spacing=2)
        tip = "They are stored in the project. Of several, each sample draws one, all with the same chance."
        form.add("records", "Records", framed(column(self.records, tools, spacing=2)), self._show_records, tip)
        form.choice("scaling", "Scale", _SCALINGS, "Each record on its own, so that all have the same intensity.")
        tip = "A number, a random variable or a formula."
        form.expression("peak", "Peak", tip, self._unit, names)
        form.expression("spectral", "Sa, 5 % damping", tip, self._unit, names)
        form.number("period", "At the period", "Usually the frame's first.", "s")
        first = button("Take the frame's first period", self._ask_period)
        form.add("first_period", "", first, lambda _: None, "Of the unloaded frame, with all variables at their means.")
        add_expressions(form, page, {"scale": ("Then multiply by", "", "For the scatter of the intensity.")})
        self.motion = MotionForm(
            lambda key, title, value: self._change(
                "motion", title, lambda: self.record.motion.changed(**{key: value()})
            )
        )
        for each in (form, *self.motion.forms):
            each.set_title_width(128)
        self._use = button("Shake the frame with it", self._shake)
        self._idle = Banner(self._use)
        self.details.insertWidget(0, self._idle)
        self.details.addWidget(self.motion)
        self.details.addStretch()
        self.sheet = Sheet(stacked=True)
        self.add_beside(self.sheet)
        page.document.at_means.solved.connect(self._take_period)

    @property
    def _frame(self) -> Frame:
        return frame_in(self.page.project)

    def _unit(self) -> Unit:
        return unit(self.record.display_unit)

    def new(self) -> Frozen:
        return History(
            name=unused_name("History ", names_in(self.page.project, "histories")), motion=Motion(), display_unit="g"
        )

    def added(self) -> Any:
        return with_history(self.page.project, self.new())  # type: ignore[arg-type]

    def _show_formula(self, text: str) -> None:
        if text != self.formula.toPlainText() and not self.formula.document().isModified():
            self.formula.setPlainText(text)

    def _show_records(self, records: Sequence[Any]) -> None:
        names = [f"{it.name} ({it.peak / GRAVITY:.3g} g, {it.times[-1]:.3g} s)" for it in records]
        if names != [self.records.item(at).text() for at in range(self.records.count())]:
            self.records.blockSignals(True)
            self.records.clear()
            self.records.addItems(names)
            self.records.setCurrentRow(0)
            self.records.blockSignals(False)

    def _remove_record(self) -> None:
        gone = self.records.currentRow()
        self._change("records", "", lambda: [it for at, it in enumerate(self.record.records) if at != gone])

    def _shake(self) -> None:
        procedure = partial(self._frame.procedure.changed, kind="time_history", motion_x=self.record.name)
        self.page.attempt("The loading", lambda: with_tables(self.page.project, procedure=[procedure()]))

    def _ask_period(self) -> None:
        self._wants_period = True
        self._take_period()

    def _take_period(self) -> None:
        if self._wants_period and isinstance(self.page.project.structure, Frame) and self.list.currentRow() >= 0:
            modal = self._frame.changed(
                procedure=Procedure(kind="modal", mass_factor=self._frame.procedure.mass_factor)
            )
            if found := self.page.document.at_means.behaviour(self.page.project.changed(structure=modal)):
                self._wants_period = False
                if found.frequencies:
                    self._change("period", "", lambda: round(1 / found.frequencies[0], 3))
                else:
                    self.page.banner.tell(f"The frame has no first period yet: {found.fault}")

    def edited(self, key: str, value: Any) -> Frozen:
        history = self.record
        if key == "mode":
            symbol = history.display_unit or ("g" if value in ("stochastic", "records") else "")
            starting = {
                "formula": {"formula": _STARTING_FORMULAS[bool(symbol)]},
                "records": {"records": ()},
                "stochastic": {"motion": {}},
            }
            sources = dict.fromkeys(("formula", "records", "motion")) | starting.get(value, {})  # type: ignore[operator]
            return history if value == history.source else history.changed(display_unit=symbol, **sources)
        if key == "scaling":
            level = history.peak or history.spectral or (0.4 * GRAVITY if history.display_unit else 1.0)
            return history.changed(**dict.fromkeys(("peak", "spectral")) | ({value: level} if value else {}))
        if key == "display_unit" and history.source in ("points", "formula"):
            factor = unit(value).factor / self._unit().factor
            levels = {
                it: factor * level for it in ("peak", "spectral") if isinstance(level := getattr(history, it), float)
            }
            history = history.changed(points=[(time, factor * it) for time, it in history.points], **levels)
        return history.changed(**{key: value})

    def show_record(self, record: Any) -> None:
        scaling = next((it for it in ("peak", "spectral") if getattr(record, it) is not None), None)
        fields = ["name", "display_unit", "scale", record.source, scaling, *["period"] * (scaling == "spectral")]
        values = {field: value for field, value in record if field in fields} | {
            "mode": record.source,
            "scaling": scaling,
        }
        self.form.show_values(values | ({"first_period": None} if scaling == "spectral" else {}))
        idle = "It does not act on the frame." + ("" if record.display_unit else " Choose it for a dynamic load.")
        self._idle.tell("" if record in self._frame.acting_histories else idle, "warning")
        self._use.setVisible(bool(record.display_unit))
        self.motion.show_motion(record.motion, self._frame.spectrum)
        self._show_preview()

    def _show_preview(self) -> None:
        frame, history, project = self._frame, self.record, self.page.project
        shown = max(self.records.currentRow(), 0) if history.records else 0
        tables = ("histories", "spectrum")
        faults = [it for it in self.page.document.findings if it.severity == "error" and it.table in tables]
        is_empty = {"points": len(history.points) < 2, "records": not history.records}.get(history.source)
        subject = (
            history,
            frame.spectrum,
            frame.procedure,
            project.variables,
            shown,
            self.palette().base().color().name(),
        )
        if is_empty or (
            history.motion
            and (faults or any(formula(getattr(frame.spectrum, it)).names for it in frame.spectrum.formulas))
        ):
            self._previewed = object()
            self.sheet.show_parts([])
        elif subject != self._previewed:
            self._previewed = subject
            self.sheet.compute(
                partial(_preview, frame, history, project.means(), shown),
                "Making sample records…" * bool(history.motion),
            )


class HistoriesPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.histories = HistoryList(self)
        importing = button("Import records…", self.import_records, "file-import-outline")
        self.lay_out(
            "Ground motion", "And other histories, such as the factors of dynamic loads.", self.histories, importing
        )

    def import_records(self, paths: Sequence[Path] = (), into: int | None = None) -> None:
        if (paths := paths or ask_record_files(self)) and (dialog := RecordImport(paths, self)).exec():
            self.attempt("The ground motion", lambda: with_records_imported(self.project, dialog.records(), into))
            self.histories.list.setCurrentRow(self.histories.list.count() - 1 if into is None else into)

    def refresh(self) -> None:
        if isinstance(self.project.structure, Frame):
            self.histories.refresh()

    def reveal(self, finding: Finding) -> None:
        self.histories.reveal(finding)
