"""The view of Monte Carlo."""

from app.theme import theme
from app.views.density import density_title
from app.views.result_tab import NO_SAMPLES, ResultTab, g_axis
from app.widgets.plot import Plot
from solver.project.results import Result


class MonteCarloTab(ResultTab):
    title = "Convergence"

    def __init__(self) -> None:
        super().__init__()
        self.plot, self.histogram = Plot(), Plot()
        self.histogram.setMaximumWidth(420)
        self.lay_out(self.plot, self.histogram)

    def applies_to(self, result: Result) -> bool:
        return bool(result.convergence)

    def show_result(self, result: Result) -> None:
        colours, points = theme.colours, result.convergence
        counts = [point.samples for point in points]
        self.plot.begin("Samples", "Failure probability Pf", log_x=True, log_y=True)
        low, high = zip(*(point.interval for point in points), strict=True)
        self.plot.band("95 % interval", counts, low, high, colours.accent)
        self.plot.line("Estimate", counts, [point.failures / point.samples for point in points], colours.accent)
        title, factor = g_axis(result)
        self.histogram.begin(title, density_title(result.g_unit))
        if result.samples is None:
            self.histogram.legend.setText(NO_SAMPLES)
            return
        first = result.samples.g[result.samples.group == 0]
        self.histogram.histogram(f"First {first.size:,} samples", first / factor, colours.accent)
        self.histogram.marker("Failure, g = 0", colours.error, x=0)
