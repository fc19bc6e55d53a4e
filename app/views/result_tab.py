"""One tab of a result."""

from PySide6.QtWidgets import QWidget

from app.widgets.basics import row
from solver.project.results import Result
from solver.text.units import unit

NO_SAMPLES = "The samples were not found beside the project file. Run the analysis again to see them."


class ResultTab(QWidget):
    title = ""

    def lay_out(self, *parts: QWidget) -> None:
        layout = row(*parts)
        layout.setContentsMargins(0, 6, 0, 0)
        for position in range(len(parts)):
            layout.setStretch(position, 1)
        self.setLayout(layout)

    def applies_to(self, result: Result) -> bool:
        raise NotImplementedError

    def show_result(self, result: Result) -> None:
        raise NotImplementedError


def g_axis(result: Result) -> tuple[str, float]:
    """The title of an axis of g, and the factor to divide g by."""
    own = unit(result.g_unit)
    return own.titled("g" if result.is_of_one_limit_state else "g, each limit state over its spread"), own.factor
