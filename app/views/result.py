"""A result: its answer in words and figures, then its plots. While a run lasts, it shows the run."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from app.document import Document
from app.runner import Runner
from app.views.inputs import InputsTab, SharesTab, UnconvergedTab
from app.views.monte_carlo import MonteCarloTab
from app.views.result_tab import ResultTab
from app.views.subset import AutocorrelationTab, ExceedanceTab, LevelSamplesTab, LevelTableTab, RepeatsTab
from app.widgets.basics import Banner, button, column, framed, label, row, tooltip
from app.widgets.exports import export_table
from app.widgets.page import Page
from solver.project.results import Result
from solver.report.answer import certainty, cross_check_text, effort, headline
from solver.report.tables import sample_table

_TABS = (
    *(ExceedanceTab, MonteCarloTab, LevelTableTab, LevelSamplesTab),
    *(AutocorrelationTab, InputsTab, SharesTab, RepeatsTab, UnconvergedTab),
)
_OUT_OF_DATE = "Out of date: the project has changed since this result was computed. Run the analysis again."
_MOST_WARNINGS = 3


class ResultPage(Page):
    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document)
        self._runner = runner
        self._result: Result | None = None
        for signal in (runner.started, runner.pictured, runner.stopped):
            signal.connect(self.refresh_if_seen)
        self.answer, self.certainty, self.effort = (
            label(role="answer"),
            label(wrap=True),
            label(role="muted", wrap=True),
        )
        for text in (self.answer, self.certainty, self.effort):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words = column(None, self.certainty, self.effort, None, spacing=2)
        card = framed(row(self.answer, words, grow=words, margin=12, spacing=28), "card")
        self.age, self.warnings = Banner(), Banner()
        self.tabs = QTabWidget()
        self._tabs: list[ResultTab] = [tab() for tab in _TABS]
        for tab in self._tabs:
            self.tabs.addTab(tab, tab.title)
        self.tabs.currentChanged.connect(self._show_tab)
        self.export = button("Export samples…", self._export, "table-arrow-right")
        self.export.setToolTip(tooltip("The samples shown in the plots, with their g, as a CSV table."))
        body = column(self.age, card, self.warnings, self.tabs, grow=self.tabs, spacing=6)
        self.lay_out("", "", body, self.export)

    def _export(self) -> None:
        if result := self._result:
            export_table(self, "samples.csv", lambda: sample_table(result))

    def _show_tab(self) -> None:
        tab = self._tabs[self.tabs.currentIndex()]
        if self._result and tab.applies_to(self._result):
            tab.show_result(self._result)

    def refresh(self) -> None:
        identity, worker = self.document.place.analysis, self._runner.worker
        is_running = self._runner.is_running(identity)
        result = self._result = worker.progress.so_far if worker and is_running else self.document.result(identity)
        analysis = self.document.analysis(identity)
        is_stale = result is not None and not self.project.is_current(result)
        self.title.setText(analysis.name if analysis else "")
        self.hint.setText(f"Failure: {result.event}" if result else "")
        self.age.tell(_OUT_OF_DATE if is_stale else "", "warning")
        self.answer.setText(headline(result) if result else "Starting…" if is_running else "Not run yet")
        self.answer.setEnabled(not is_stale and not is_running)
        self.certainty.setText(certainty(result) if result else "")
        self.certainty.setVisible(bool(self.certainty.text()))
        self.effort.setText(f"{effort(result)}\n{cross_check_text(result)}".strip() if result else "")
        self._show_warnings(result.warnings if result else ())
        self.export.setEnabled(result is not None and result.samples is not None and not is_running)
        self._choose_tabs(result)

    def _show_warnings(self, warnings: tuple[str, ...]) -> None:
        more = [f"Point here to read all {len(warnings)} warnings."] if len(warnings) > _MOST_WARNINGS else []
        self.warnings.tell("\n".join([*warnings[:_MOST_WARNINGS], *more]), "warning")
        self.warnings.setToolTip("".join(map(tooltip, warnings)) if more else "")

    def _choose_tabs(self, result: Result | None) -> None:
        if result:
            shown = [tab.applies_to(result) for tab in self._tabs]
            current = self.tabs.currentIndex()
            self.tabs.blockSignals(True)
            for position, applies in enumerate(shown):
                self.tabs.setTabVisible(position, applies)
            self.tabs.setCurrentIndex(current if shown[current] or not any(shown) else shown.index(True))
            self.tabs.blockSignals(False)
            self._show_tab()
        for widget in (self.tabs.tabBar(), self.tabs.currentWidget()):
            widget.setVisible(result is not None and any(shown))
