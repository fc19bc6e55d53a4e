"""Which checks apply to the selected members."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu, QPushButton

from app.widgets.page import Page
from solver.assessment.checks.findings import has_errors
from solver.assessment.checks.structure import structure_findings
from solver.core.errors import InputError
from solver.core.values import Mask
from solver.fem.mesh.checked_members import applied_checks, selectors_for
from solver.fem.mesh.skeleton import Skeleton
from solver.model.editing.edits import frame_in, with_record
from solver.model.editing.member_checks import with_checks
from solver.model.project import Project
from solver.model.structure.member_checks import CHECK_KINDS
from solver.model.structure.member_makes import makes_of, usual_checks


def _with_usual_listed(project: Project) -> Project:
    """The usual checks count only while none is listed, so they are listed before any is changed or added."""
    frame = frame_in(project)
    usual = [] if frame.member_checks else list(usual_checks(frame))
    return with_checks(project, usual) if usual else project


def _applying_to(project: Project, row: int, wanted: Mask) -> Project:
    frame = frame_in(project)
    check = frame.member_checks[row]
    return with_record(project, "member_checks", row, check.changed(members=selectors_for(frame, check, wanted)))


class ChecksButton(QPushButton):
    """Its menu ticks each check that applies to all of them."""

    def __init__(self, page: Page, selected: Callable[[], frozenset[str]]) -> None:
        super().__init__("Choose checks")
        self._page, self._selected = page, selected
        self.choices = QMenu(self)
        self.choices.aboutToShow.connect(self._fill)
        self.setMenu(self.choices)
        self.setStyleSheet("padding: 3px 12px;")

    def _fill(self) -> None:
        project, menu = self._page.project, self.choices
        frame, selected = frame_in(project), self._selected()
        menu.clear()
        if has_errors(it for it in structure_findings(project) if it.table != "member_checks"):
            menu.addAction("The structure has a fault. Correct that first.").setEnabled(False)
            return
        is_selected, makes = np.array([it.name in selected for it in frame.members]), np.array(makes_of(frame))
        for row, (check, members) in enumerate(applied_checks(Skeleton(frame, project.means()))):
            suited = is_selected & np.isin(makes, CHECK_KINDS[check.kind].makes)
            applies = np.isin(np.arange(suited.size), members)
            having, title = (applies & suited).sum(), f"{CHECK_KINDS[check.kind].title} ({check.name})"
            if suited.any():
                action = menu.addAction(title + (f": on {having:,} of them" if 0 < having < suited.sum() else ""))
                action.setCheckable(True)
                action.setChecked(bool(having == suited.sum()))
                wanted = applies & ~suited if action.isChecked() else applies | suited
                action.triggered.connect(partial(self._apply, row, wanted))
        menu.addSeparator()
        for key, kind in CHECK_KINDS.items():
            if frame.check_responses and (suited := is_selected & np.isin(makes, kind.makes)).any():
                menu.addAction(f"Add for them alone: {kind.title}").triggered.connect(partial(self._add, key, suited))
        if not frame.check_responses:
            menu.addAction("A modal analysis gives no forces to check.").setEnabled(False)

    def _apply(self, row: int, wanted: Mask, *_: object) -> None:
        def edited() -> Project:
            if not wanted.any():
                raise InputError("It would apply to no member. Delete it under Checks of members instead.")
            return _applying_to(_with_usual_listed(self._page.project), row, wanted)

        self._page.attempt("The check", edited)

    def _add(self, kind: str, wanted: Mask, *_: object) -> None:
        def edited() -> Project:
            project = with_checks(_with_usual_listed(self._page.project), [kind])
            return _applying_to(project, len(frame_in(project).member_checks) - 1, wanted)

        self._page.attempt("The list of checks", edited)
