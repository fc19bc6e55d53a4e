"""The project's title and notes, and what is still to do."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QGridLayout, QPlainTextEdit

from app.document import Document, Place
from app.widgets.basics import button, column, framed, label, scrolling
from app.widgets.form import Form
from app.widgets.page import Page
from solver.errors import listed
from solver.project.project import Project

_STEPS = {
    "variables": "1. Random variables",
    "structure": "2. Structure",
    "limit_states": "3. Limit states",
    "analyses": "4. Analyses",
}


def _summaries(project: Project) -> dict[str, str]:
    def names(records: Sequence[Any], otherwise: str) -> str:
        return listed([record.name for record in records], 12) if records else otherwise

    structure = project.structure
    return {
        "variables": names(project.variables, "Say what is uncertain: loads, strengths, dimensions."),
        "structure": structure.summary if structure else "None. A project of formulas alone needs no structure.",
        "limit_states": names(project.limit_states, "Say what counts as failure."),
        "analyses": names(project.analyses, "Choose a method, then press Run."),
    }


class OverviewPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form = Form(
            lambda key, title, value: self.attempt(title, lambda: self.project.changed(**{key: value()})), 640
        )
        self.form.line("title", "Title")
        self.notes = QPlainTextEdit()
        self.notes.setFixedHeight(130)
        self.notes.setTabChangesFocus(True)
        self.notes.installEventFilter(self)
        self.form.add("description", "Notes", self.notes, self._show_notes)
        steps = QGridLayout()
        steps.setContentsMargins(16, 16, 16, 16)
        steps.setSpacing(12)
        steps.setColumnStretch(1, 1)
        self._summaries = {page: label(role="muted", wrap=True) for page in _STEPS}
        for position, (page, title) in enumerate(_STEPS.items()):
            step = button(title, partial(self.navigate.emit, Place(page)))
            step.setStyleSheet("text-align: left")
            steps.addWidget(step, position, 0)
            steps.addWidget(self._summaries[page], position, 1)
        body = column(framed(column(self.form, margin=16), "card"), framed(steps, "card"), None, spacing=12)
        self.lay_out("Project", "", scrolling(framed(body)))

    def _show_notes(self, text: str) -> None:
        if not (self.notes.hasFocus() and self.notes.document().isModified()):
            self.notes.setPlainText(text)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut and self.notes.document().isModified():
            self.notes.document().setModified(False)
            self.attempt("Notes", lambda: self.project.changed(description=self.notes.toPlainText()))
        return False

    def refresh(self) -> None:
        self.form.show_values(dict(self.project))
        for page, text in _summaries(self.project).items():
            self._summaries[page].setText(text)
