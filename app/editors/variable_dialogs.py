"""Two ways to a variable: from a library of stochastic models, and from test data."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtWidgets import QDialog, QFileDialog, QListWidget, QPlainTextEdit, QWidget
from scipy.special import ndtri

from app import settings
from app.views.density import DensityPlot
from app.widgets.background import Background
from app.widgets.basics import Banner, button, column, label, row
from app.widgets.form import Form
from app.widgets.sheet import Sheet
from solver.errors import InputError
from solver.probability.fitting import Fit, ranked_fits
from solver.project.library import LIBRARY
from solver.project.project import Project
from solver.project.variable_entry import FAMILY_TITLES, in_form
from solver.project.variables import Variable
from solver.report.charts import Chart
from solver.report.views.responses import fit_densities, fit_table
from solver.text.files import read_lines
from solver.text.number_tables import NumberTable, number_table
from solver.text.numbers import read_number, show_number
from solver.text.units import unit
from solver.values import Array, unused_name

_FEW_TESTS = 30


class _VariableDialog(QDialog):
    """Subclasses keep their fields in `values`, and give `made` and `show_variable`."""

    def __init__(self, title: str, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._project, self.values = project, dict[str, Any]()
        self.banner, self.form, self.add = (
            Banner(),
            Form(self._change, 200),
            button("Add variable", self.accept, role="primary"),
        )
        self.form.line("name", "Name", "As used in formulas.")
        self.form.line("unit", "Unit", "Such as MPa, kN/m or mm². Leave it empty for a pure number.")
        self.buttons = row(None, self.add, button("Cancel", self.reject))
        self.resize(980, 600)

    def free_name(self, name: str) -> str:
        return unused_name(name, self._project.dimensions) if name in self._project.dimensions else name

    def _change(self, key: str, title: str, value: Callable[[], Any]) -> None:
        try:
            self.values[key] = value()
        except InputError as error:
            self.banner.tell(f"{title}: {error}")
            return
        self.refresh()

    def made(self) -> Variable:
        raise NotImplementedError

    def show_variable(self, variable: Variable) -> None:
        raise NotImplementedError

    def outcome(self) -> Project:
        return self._project.changed(variables=[*self._project.variables, self.made()])

    def refresh(self) -> None:
        self.form.show_values(self.values)
        self.banner.tell("")
        try:
            self.show_variable(self.outcome().variables[-1])
        except InputError as error:
            self.banner.tell(str(error))
        self.add.setEnabled(self.banner.isHidden() or not self.banner.message.text())


class LibraryDialog(_VariableDialog):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__("A variable from the library", project, parent)
        self.form.line(
            "nominal", "Nominal value", "The value that the design code uses.", read=read_number, show=show_number
        )
        self.models, self.about, self.plot = QListWidget(), label(wrap=True), DensityPlot()
        self.models.setObjectName("models")
        self.models.setFixedWidth(350)
        self.models.addItems(list(LIBRARY))
        self.models.currentTextChanged.connect(self._choose)
        right = column(self.form, self.about, self.banner, self.plot, grow=self.plot)
        self.setLayout(column(row(self.models, right, grow=right, spacing=14), self.buttons, margin=14))
        self.models.setCurrentRow(0)

    def _choose(self, title: str) -> None:
        model = LIBRARY[title]
        self.values = {"name": self.free_name(model.name), "unit": model.symbol, "nominal": model.nominal}
        self.refresh()

    def made(self) -> Variable:
        title, own = self.models.currentItem().text(), unit(self.values["unit"])
        return LIBRARY[title].variable(title, self.values["name"], self.values["nominal"] * own.factor, own.symbol)

    def show_variable(self, variable: Variable) -> None:
        moments = f"mean {variable.unit.show(variable.mean or 0)}, CoV {100 * (variable.cov or 0):.3g} %"
        self.about.setText(f"{FAMILY_TITLES[variable.distribution]}, {moments}.\nSource: {variable.source}.")
        self.plot.show_variable(variable)


class FitDialog(_VariableDialog):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__("A variable from test data", project, parent)
        self._table: NumberTable | None = None
        self._origin, self._fits, self._fitted = "pasted", list[Fit](), b""
        self.background, self.sheet, self.data = Background(self), Sheet(), QPlainTextEdit()
        self.data.setObjectName("data")
        self.data.setPlaceholderText("Paste a column of test results, or type one a line")
        self.data.textChanged.connect(lambda: self._read(lambda: self.data.toPlainText().splitlines(), "pasted"))
        self.form.choice("column", "Column", self._columns, "The one that holds the test results.")
        self.form.choice(
            "family",
            "Distribution",
            lambda: {it.family: FAMILY_TITLES[it.family] for it in self._fits},
            "The best fit comes first.",
        )
        self.values = {"name": self.free_name("X1"), "unit": ""}
        left = column(
            row(button("Import from CSV or Excel…", self._import, "file-import-outline"), None), self.data, self.form
        )
        right = column(self.banner, self.sheet, grow=self.sheet)
        self.setLayout(column(row(left, right, grow=right, spacing=14), self.buttons, margin=14))
        self.resize(1150, 600)
        self.refresh()

    def _import(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Import test data", str(settings.start_folder()))
        if name:
            self._read(lambda: read_lines(Path(name)), f"from {Path(name).name}")

    def _columns(self) -> dict[int, str]:
        table = self._table
        columns = np.flatnonzero(~np.isnan(table.values).all(axis=0)).tolist() if table else []
        return {at: table.title_and_unit(at)[0] or f"Column {at + 1}" for at in columns if table}

    def _read(self, lines: Callable[[], list[str]], origin: str) -> None:
        self._table, self._origin = None, origin
        try:
            self._table = number_table(lines())
            self.values["column"] = max(self._columns())
            self.values["unit"] = unit(
                self._table.title_and_unit(self.values["column"])[1] or self.values["unit"]
            ).symbol
        except InputError as error:
            self.refresh()
            self.banner.tell(str(error))
        else:
            self.refresh()

    def _data(self) -> Array:
        if self._table is None:
            raise InputError("Paste or import the test results.")
        values = self._table.values[:, self.values["column"]]
        return values[~np.isnan(values)] * unit(self.values["unit"]).factor

    def _take_fits(self, fitting: Any) -> None:
        try:
            self._fits = fitting.result()
        except InputError as error:
            self.banner.tell(str(error))
            return
        self.values["family"] = self._fits[0].family
        self.refresh()

    def made(self) -> Variable:
        if (data := self._data()).tobytes() != self._fitted:
            self._fitted, self._fits = data.tobytes(), []
            self.sheet.show_parts([])
            self.background.start(lambda: ranked_fits(data), self._take_fits)
        if not self._fits:
            raise InputError("Fitting…" if self.background.is_busy else "These values cannot be fitted.")
        fit = next(it for it in self._fits if it.family == self.values["family"])
        source = f"Maximum-likelihood fit to {data.size:,} test results {self._origin}; K-S p-value {fit.p_value:.2f}"
        described = {"name": self.values["name"], "display_unit": self.values["unit"], "source": source}
        return in_form(Variable.create(distribution=fit.family, **vars(fit.distribution), **described), "std")

    def show_variable(self, variable: Variable) -> None:
        data, own = np.sort(self._data()), variable.unit
        shown = np.unique(np.linspace(0, data.size - 1, 1000).astype(int))
        expected = variable.marginal.from_normal(ndtri((shown + 0.5) / data.size)) / own.factor
        quantiles = Chart(own.titled(f"{FAMILY_TITLES[variable.distribution]} quantile"), own.titled("Test result"))
        quantiles.add("dashes", "A perfect fit", expected[[0, -1]], expected[[0, -1]], "muted", 1)
        quantiles.points("Q-Q plot", expected, data[shown] / own.factor, "accent", 6)
        notes = ["So few tests say little about the tails, which decide failure."] * (data.size < _FEW_TESTS)
        densities = fit_densities(own.titled(variable.name), data, self._fits, own)
        self.sheet.show_parts([*notes, fit_table(self._fits, own), densities, quantiles])
