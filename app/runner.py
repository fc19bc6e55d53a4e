"""Running analyses off the window's thread."""

import gc
import time
from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from app.document import Document
from solver.errors import Cancelled, InputError
from solver.project.analyses import Analysis
from solver.project.project import Project
from solver.project.results import Result
from solver.study import run

_SECONDS_BETWEEN_PICTURES = 0.25


class _Worker(QThread):
    """Works on a frozen project, so editing may go on meanwhile. The window polls `share` and `so_far`."""

    def __init__(self, project: Project, analysis: Analysis) -> None:
        super().__init__()
        self._project, self.analysis = project, analysis
        self.share = 0.0
        self.seconds_left: float | None = None
        self.so_far: Result | None = None
        self.outcome: Result | Exception = Cancelled()
        self._first_report: tuple[float, float] | None = None
        self._pictured = 0.0

    def run(self) -> None:
        try:
            self.outcome = run(
                self._project, self.analysis, progress=self._report, cancelled=self.isInterruptionRequested
            )
        except Exception as error:  # the window's thread decides how to tell it
            self.outcome = error

    def _report(self, share: float, result_so_far: Callable[[], Result]) -> None:
        now = time.monotonic()
        self.share = max(self.share, share)
        # Timed from the first report, which leaves out start-up and compiling.
        start, start_share = self._first_report = self._first_report or (now, share)
        if now - start > 0.5 and self.share > start_share:
            self.seconds_left = (now - start) * (1 - self.share) / (self.share - start_share)
        if now - self._pictured > _SECONDS_BETWEEN_PICTURES:
            self.so_far = result_so_far()
            self._pictured = time.monotonic()


class Runner(QObject):
    """Runs a queue of analyses, one at a time, and puts their results into the document."""

    started = Signal(str)  # the analysis's id
    progressed = Signal()
    pictured = Signal()
    stopped = Signal(str)  # how it ended, in words

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._queue: list[str] = []
        self._picture: Result | None = None
        self.worker: _Worker | None = None
        self._timer = QTimer(self)
        self._timer.setInterval(50)
        self._timer.timeout.connect(self._poll)

    def is_running(self, identity: str) -> bool:
        return self.worker is not None and self.worker.analysis.id == identity

    def start(self, identities: Sequence[str]) -> None:
        if self.worker is None:
            self._queue = list(identities)
            self._start_next()

    def cancel(self) -> None:
        self._queue.clear()
        if self.worker:
            self.worker.requestInterruption()

    def stop(self) -> None:
        """Cancel, and wait until the thread has ended."""
        self.cancel()
        if self.worker:
            self.worker.wait()
            self.worker.outcome = Cancelled()
            self._poll()

    def _start_next(self) -> None:
        while self._queue and self.worker is None:
            if analysis := self._document.analysis(self._queue.pop(0)):
                # The collector must not free Qt objects from the worker's thread: `_poll` runs it instead.
                gc.disable()
                self.worker = _Worker(self._document.project, analysis)
                self.worker.start()
                self._timer.start()
                self.started.emit(analysis.id)

    def _poll(self) -> None:
        worker = self.worker
        assert worker is not None
        if worker.isFinished():
            self._finish(worker)
            return
        gc.collect(1)
        self.progressed.emit()
        if worker.so_far is not self._picture:
            self._picture = worker.so_far
            self.pictured.emit()

    def _finish(self, worker: _Worker) -> None:
        self._timer.stop()
        worker.wait()
        self.worker = self._picture = None
        gc.enable()
        outcome, name = worker.outcome, worker.analysis.name
        if isinstance(outcome, Result):
            self._document.add_result(outcome)
            self.stopped.emit(f"{name} has finished.")
            self._start_next()
        elif isinstance(outcome, Cancelled):
            self.stopped.emit(f"{name} was cancelled.")
        else:
            self.stopped.emit(f"{name} stopped: {outcome}")
            if not isinstance(outcome, InputError):
                raise outcome
