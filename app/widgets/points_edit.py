"""A two-column table of seconds and values, typed or pasted as text."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit

from solver.text.series import SECONDS, read_points, show_points
from solver.text.units import Unit

Points = Sequence[tuple[float, float]]


class PointsEdit(QPlainTextEdit):
    """Applies on a paste and on losing focus. Text that is refused stays, to be corrected."""

    def __init__(
        self,
        shown_in: Callable[[], Unit],
        apply: Callable[[Callable[[], Points]], object],
        across: Callable[[], Unit] = lambda: SECONDS,
    ) -> None:
        super().__init__()
        self._shown_in, self._apply, self._across = shown_in, apply, across
        self._shown: tuple[Points, Unit, Unit] | None = None
        self.setFixedHeight(130)
        self.setTabChangesFocus(True)
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setPlaceholderText("Paste two columns, or type a pair a line")

    def show_points(self, points: Points) -> None:
        if (points, self._shown_in(), self._across()) != self._shown:
            self._shown = (points, self._shown_in(), self._across())
            self.setPlainText(show_points(*self._shown))

    def _take(self) -> None:
        if self.document().isModified():
            self._apply(lambda: read_points(self.toPlainText(), self._shown_in(), self._across()))

    def insertFromMimeData(self, source: object) -> None:
        super().insertFromMimeData(source)  # type: ignore[arg-type]
        self._take()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._take()
