"""Where failures lie: the samples against each input's density, and the limit states' shares."""

import numpy as np
from PySide6.QtWidgets import QHeaderView, QListWidget

from app.theme import theme
from app.views.density import density_curve, density_title
from app.views.result_tab import NO_SAMPLES, ResultTab
from app.widgets.basics import column, framed, label
from app.widgets.grid import FigureTable
from app.widgets.plot import Plot
from solver.project.results import Result
from solver.report.tables import unsolved_table
from solver.text.numbers import show_number


class InputsTab(ResultTab):
    title = "Inputs at failure"

    def __init__(self) -> None:
        super().__init__()
        self.names, self.plot = QListWidget(), Plot()
        self.names.setFixedWidth(150)
        self.names.currentRowChanged.connect(self._draw)
        self.lay_out(self.names, self.plot)

    def applies_to(self, result: Result) -> bool:
        return result.status != "failed"

    def show_result(self, result: Result) -> None:
        self._result = result
        names = [variable.name for variable in result.variables if variable.is_random]
        if names != [self.names.item(row).text() for row in range(self.names.count())]:
            self.names.clear()
            self.names.addItems(names)
            self.names.setCurrentRow(0)
        self._draw()

    def _draw(self) -> None:
        if self.names.currentRow() < 0:
            return
        result, colours = self._result, theme.colours
        row = [row for row, it in enumerate(result.variables) if it.is_random][self.names.currentRow()]
        variable, samples = result.variables[row], result.samples
        self.plot.begin(variable.unit.titled(variable.name), density_title(variable.unit.symbol))
        self.plot.line("Input density", *density_curve(variable), colours.text)
        if samples is None:
            self.plot.legend.setText(NO_SAMPLES)
            return
        values = samples.values[row] / variable.unit.factor
        self.plot.histogram("Unconditional samples", values[samples.group == 0], colours.accent)
        # In Subset Simulation only the last level is a fair sample of the failures.
        is_fair = samples.group == len(result.levels) - 1 if result.levels else True
        self.plot.histogram("Failed samples", values[is_fair & (samples.g <= 0)], colours.error)
        self.plot.histogram("Samples without an answer", values[is_fair & np.isnan(samples.g)], colours.warning)


class SharesTab(ResultTab):
    title = "Limit states"

    def __init__(self) -> None:
        super().__init__()
        self.table = FigureTable()
        self.lay_out(self.table)

    def applies_to(self, result: Result) -> bool:
        return bool(result.shares)

    def show_result(self, result: Result) -> None:
        shares = sorted(result.shares.items(), key=lambda item: -item[1])
        rows = [(name, f"{100 * share:.1f} %") for name, share in shares]
        self.table.fill(("Limit state", "Share of the failures in which it is exceeded"), rows)


class UnconvergedTab(ResultTab):
    title = "Samples without an answer"

    def __init__(self) -> None:
        super().__init__()
        self.table, self.note = FigureTable(), label(role="muted", wrap=True)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.lay_out(framed(column(self.note, self.table)))

    def applies_to(self, result: Result) -> bool:
        return bool(result.unsolved_samples)

    def show_result(self, result: Result) -> None:
        titles, *rows = (
            [it if isinstance(it, str) else show_number(it, 5) for it in row] for row in unsolved_table(result)
        )
        self.note.setText(
            f"{len(rows):,} of {result.unconverged:,} are listed, with their inputs. All count as failures."
        )
        self.table.fill(titles, rows)
