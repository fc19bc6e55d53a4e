"""The views of Subset Simulation."""

import numpy as np

from app.theme import theme
from app.views.density import density_title
from app.views.result_tab import NO_SAMPLES, ResultTab, g_axis
from app.widgets.grid import FigureTable
from app.widgets.plot import Plot
from solver.project.results import Result
from solver.report.answer import beta_text, probability_text, scatter_of_runs
from solver.text.numbers import show_number


def _level_name(index: int) -> str:
    return f"Level {index + 1}" if index < 12 else ""


class _SubsetTab(ResultTab):
    def applies_to(self, result: Result) -> bool:
        return bool(result.levels)


class ExceedanceTab(_SubsetTab):
    title = "Convergence"

    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot()
        self.lay_out(self.plot)

    def show_result(self, result: Result) -> None:
        colours, (title, factor) = theme.colours, g_axis(result)
        self.plot.begin(title, "Probability of a lower g", log_y=True)
        for index, level in enumerate(result.levels):
            g, probability = np.reshape(level.curve, (-1, 2)).T
            self.plot.line(_level_name(index), g / factor, probability, colours.of_series(index), 2.5)
        thresholds = np.reshape([(it.threshold, it.probability) for it in result.levels if it.threshold], (-1, 2)).T
        self.plot.points("Thresholds", thresholds[0] / factor, thresholds[1], colours.text, 7)
        self.plot.marker("Failure, g = 0", colours.error, x=0)
        if result.interval and result.failure_probability:
            self.plot.line("", [0, 0], result.interval, colours.error, 3)
            self.plot.points("Pf with its 95 % interval", [0], [result.failure_probability], colours.error, 10)


class LevelTableTab(_SubsetTab):
    title = "Levels"

    def __init__(self) -> None:
        super().__init__()
        self.table = FigureTable()
        self.lay_out(self.table)

    def show_result(self, result: Result) -> None:
        title, factor = g_axis(result)
        threshold = f"Threshold {title.partition(',')[0]}"
        rows = [
            (
                f"{index + 1}",
                show_number(level.threshold / factor, 4),
                f"{level.conditional:.3g}",
                probability_text(level.probability),
                "–" if level.acceptance is None else f"{100 * level.acceptance:.0f} %",
                f"{level.evaluations:,}",
            )
            for index, level in enumerate(result.levels)
        ]
        self.table.fill(
            ("Level", threshold, "Conditional probability", "Probability", "Acceptance", "Model runs"), rows
        )


class LevelSamplesTab(_SubsetTab):
    title = "Samples of g"

    def __init__(self) -> None:
        super().__init__()
        self.by_index, self.histograms = Plot(), Plot()
        self.lay_out(self.by_index, self.histograms)

    def show_result(self, result: Result) -> None:
        colours, (title, factor), samples = theme.colours, g_axis(result), result.samples
        self.by_index.begin("Sample", title)
        self.histograms.begin(title, density_title(result.g_unit))
        if samples is None:
            self.by_index.legend.setText(NO_SAMPLES)
            return
        for index in range(len(result.levels)):
            chosen, colour = np.flatnonzero(samples.group == index), colours.of_series(index)
            thinned = chosen[:: 1 + chosen.size * len(result.levels) // 8000]
            self.by_index.points(_level_name(index), thinned + 1, samples.g[thinned] / factor, colour, 3)
            self.histograms.histogram(_level_name(index), samples.g[chosen] / factor, colour)
        self.by_index.marker("g = 0", colours.error, y=0)
        self.histograms.marker("g = 0", colours.error, x=0)


class AutocorrelationTab(ResultTab):
    title = "Autocorrelation"

    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot()
        self.lay_out(self.plot)

    def applies_to(self, result: Result) -> bool:
        return len(result.levels) > 1

    def show_result(self, result: Result) -> None:
        self.plot.begin("Lag along a chain [steps]", "Autocorrelation of g")
        for index, level in enumerate(result.levels):
            if values := level.autocorrelation:
                self.plot.line(_level_name(index), np.arange(len(values)), values, theme.colours.of_series(index))
        self.plot.marker("Independent samples", theme.colours.muted, y=0)


class RepeatsTab(ResultTab):
    title = "Repeated runs"

    def __init__(self) -> None:
        super().__init__()
        self.table, self.plot = FigureTable(), Plot()
        self.table.setMaximumWidth(380)
        self.lay_out(self.table, self.plot)

    def applies_to(self, result: Result) -> bool:
        return len(result.runs) > 1

    def show_result(self, result: Result) -> None:
        mean, cov = scatter_of_runs(result.runs)
        rows = [("Mean", probability_text(mean), beta_text(mean)), ("CoV of one run", f"{100 * cov:.1f} %", "")]
        rows += [(f"Run {number}", probability_text(pf), beta_text(pf)) for number, pf in enumerate(result.runs, 1)]
        self.table.fill(("", "Pf", "β"), rows)
        self.plot.begin("Run", "Failure probability Pf", log_y=True)
        numbers = np.arange(1, len(result.runs) + 1)
        if result.interval:
            low, high = result.interval
            self.plot.band("95 % interval of Pf", numbers[[0, -1]], [low] * 2, [high] * 2, theme.colours.accent)
        self.plot.points("Single runs", numbers, result.runs, theme.colours.accent)
        self.plot.marker("Mean", theme.colours.text, y=mean)
