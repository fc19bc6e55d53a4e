"""A variable's probability density."""

import numpy as np

from app.theme import theme
from app.widgets.plot import Plot
from solver.project.variable_entry import shown_figures
from solver.project.variables import Variable
from solver.text.numbers import show_number
from solver.values import Array


def density_title(symbol: str) -> str:
    return f"Density [per {symbol}]" if symbol else "Density"


def density_curve(variable: Variable, reach: float = 3.5) -> tuple[Array, Array]:
    """In the variable's own unit, out to `reach` standard normal deviations on either side."""
    x = variable.marginal.from_normal(np.linspace(-reach, reach, 401))
    x = np.union1d(x, np.linspace(x[0], x[-1], 200))
    factor = variable.unit.factor
    return np.pad(x, 1, mode="edge") / factor, np.pad(variable.marginal.density(x), 1) * factor


class DensityPlot(Plot):
    def show_variable(self, variable: Variable) -> None:
        colours, figures = theme.colours, shown_figures(variable)
        self.begin(variable.unit.titled(variable.name), density_title(variable.unit.symbol))
        self.marker(f"Mean: {show_number(figures['mean'], 5)}", colours.text, x=figures["mean"])
        if not variable.is_random:
            self.points("Constant", [figures["mean"]], [0], colours.accent)
            return
        self.area("", *density_curve(variable), colours.accent)
        for key, title, colour in (("p50", "Median", 1), ("p5", "5 %", 2), ("p95", "95 %", 3)):
            self.marker(f"{title}: {show_number(figures[key], 5)}", colours.of_series(colour), x=figures[key])
