"""Work of a few seconds that must not hold the window up."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from PySide6.QtCore import QObject, QTimer


class Background(QObject):
    """Only the latest work counts. It must touch no widget; `then` gets its future, on the window's thread."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads = ThreadPoolExecutor(1)
        self._waiting: tuple[Future[Any], Callable[[Future[Any]], object]] | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

    @property
    def is_busy(self) -> bool:
        return self._waiting is not None

    def start(self, work: Callable[[], Any], then: Callable[[Future[Any]], object]) -> None:
        self.forget()
        self._waiting = self._threads.submit(work), then
        self._timer.start(25)

    def forget(self) -> None:
        if self._waiting:
            self._waiting[0].cancel()
        self._waiting = None
        self._timer.stop()

    def _poll(self) -> None:
        if self._waiting and self._waiting[0].done():
            future, then = self._waiting
            self.forget()
            then(future)
