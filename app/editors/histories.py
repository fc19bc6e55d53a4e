"""Functions of time: ground accelerations and load factors."""

from contextlib import suppress
from typing import Any

import numpy as np

from app.editors.frame_tables import names_in
from app.editors.named_list import NamedList
from app.editors.part_form import add_expressions
from app.theme import theme
from app.widgets.formula_edit import FormulaLine
from app.widgets.page import Page
from app.widgets.plot import Plot
from app.widgets.points_edit import PointsEdit
from solver.engines.frames.inputs import history_values
from solver.errors import InputError
from solver.formulas.entry import read_expression, show_expression
from solver.project.edits import records
from solver.structure.loading import TIME_NAME, History
from solver.text.units import Unit, unit
from solver.values import Frozen, unused_name

_UNITS = {
    "g": "Acceleration in g",
    "m/s²": "Acceleration in m/s²",
    "cm/s²": "Acceleration in cm/s²",
    "": "Factor on loads",
}
_EMPTY = "Add a history: a ground acceleration, or the factor by which dynamic loads vary in time."
_STARTING_FORMULAS = {True: "0.2[g]*sin(2*pi*t)*t*exp(1 - t)", False: "sin(2*pi*t)"}


class HistoryList(NamedList):
    def __init__(self, page: Page) -> None:
        super().__init__(page, "histories", "history", _EMPTY)
        self.form.line("name", "Name")
        self.form.choice(
            "display_unit", "Values are", _UNITS, "A table's numbers stay as they are typed, and take this unit."
        )
        self.form.choice("mode", "Given as", {"points": "A table", "formula": "A formula of t"})
        tip = "t is the time in seconds. Give an acceleration its unit, as in 0.2[g]*sin(6*t). Variables may be used."
        self.form.line(
            "formula", "Formula", tip, field=FormulaLine(lambda: [TIME_NAME, *page.project.variable_dimensions])
        )
        self.points = PointsEdit(self._unit, lambda read: self._change("points", "The table", read))
        self.form.add(
            "points",
            "Time [s], value",
            self.points,
            self.points.show_points,
            "Joined by straight lines; zero after the last.",
        )
        peak = self.form.line(
            "peak",
            "Scale to a peak of",
            "A number, a random variable or a formula. Leave it empty to keep the values as they are.",
            read=lambda text: read_expression(text, self._unit()) if text.strip() else None,
            show=lambda value: "" if value is None else show_expression(value, self._unit()),
            behind=lambda: self._unit().symbol,
            field=FormulaLine(lambda: page.project.variable_dimensions),
        )
        peak.setPlaceholderText("as given")
        add_expressions(self.form, page, {"scale": ("Then multiply by", "", "")})
        self.plot = Plot()
        self.add_beside(self.plot)
        self.details.addStretch()

    def _unit(self) -> Unit:
        return unit(self.record.display_unit)

    def new(self) -> Frozen:
        return History(name=unused_name("History ", names_in(self.page.project, "histories")), display_unit="g")

    def edited(self, key: str, value: Any) -> Frozen:
        history = self.record
        if key == "mode":
            starting = _STARTING_FORMULAS[bool(history.display_unit)]
            return history.changed(formula=(history.formula or starting) if value == "formula" else None)
        if key == "display_unit":
            factor = unit(value).factor / self._unit().factor
            history = history.changed(
                points=[(time, factor * it) for time, it in history.points],
                peak=factor * history.peak if isinstance(history.peak, float) else history.peak,
            )
        return history.changed(**{key: value})

    def show_record(self, record: Any) -> None:
        mode, other = ("points", "formula") if record.formula is None else ("formula", "points")
        self.form.show_values({field: value for field, value in record if field != other} | {"mode": mode})
        own, procedure = self._unit(), records(self.page.project, "procedure")[0]
        self.plot.begin("Time [s]", own.titled("Acceleration" if own.symbol else "Factor"))
        times = np.arange(round(procedure.duration / procedure.time_step) + 1) * procedure.time_step
        with suppress(InputError, KeyError):
            if record.formula is not None or record.points:
                values = history_values(record, times, self.page.project.means())[:, 0]
                self.plot.line(
                    f"Peak {own.show(np.abs(values).max(), 4)}", times, values / own.factor, theme.colours.accent, 1
                )
