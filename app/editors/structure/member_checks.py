"""The code checks that a frame's members are held to."""

from collections.abc import Callable
from typing import Any

from app.document import Document, Place
from app.editors.named_list import NamedList
from app.editors.structure.part_form import add_expressions, fields_in_use
from app.widgets.basics import Banner, button, label
from app.widgets.page import Page
from solver.assessment.checks.findings import Finding, has_errors
from solver.assessment.checks.structure import structure_findings
from solver.core.errors import InputError, listed
from solver.core.values import unused_name
from solver.fem.mesh.checked_members import applied_checks
from solver.fem.mesh.skeleton import Skeleton
from solver.model.editing.edits import frame_in
from solver.model.editing.member_checks import with_checks, with_kind
from solver.model.project import Project
from solver.model.structure.frame import Frame
from solver.model.structure.member_checks import CHECK_KINDS, USUAL_ONE_IN, MemberCheck
from solver.model.structure.member_makes import usual_checks
from solver.reliability.methods.by_member import BY_MEMBER
from solver.reliability.starting_analyses import starting_analysis

_EMPTY = (
    "Press Add the usual checks, to hold every member to the Eurocodes with a random model factor.\n\n"
    "While this list is empty, the response max_utilisation counts all the checks of strength that suit each member, "
    "with a model factor of 1."
)
_FACTOR = {"model_factor": ("Model factor", "", "On the resistance: what tests carry, over what the formula gives.")}
_FROM_THE_FRAME = "Left empty, it is the span, or more where the frame's buckling modes show that."
_LENGTHS = {
    "strong_length": ("Buckling length, strong axis", "m", _FROM_THE_FRAME),
    "weak_length": ("Buckling length, weak axis", "m", _FROM_THE_FRAME),
    "restraint_length": ("Between lateral restraints", "m", "0 where a slab holds the compressed flange throughout."),
    "one_in": ("Limit: one in", "", "The span over its deflection, or the height over its drift."),
}
_FABRICATIONS = {
    "usual": "Rolled; cold-formed if hollow",
    "welded": "Welded",
    "hot_finished": "Rolled; hot-finished if hollow",
}
_DAMAGE = {"near_collapse": "Near collapse", "significant": "Significant damage", "limited": "Damage limitation"}
_CLAUSES = {
    "steel_section": "EN 1993-1-1, 6.2: axial force, bending about both axes, shear and torsion.",
    "steel_buckling": "EN 1993-1-1, 6.3: flexural and lateral-torsional buckling, and their interaction by Annex B.",
    "concrete_bending": "EN 1992-1-1, 6.1, and 5.8.9 about both axes.",
    "concrete_shear": "EN 1992-1-1, 6.2, with the section's hoops, if it has any.",
    "chord_rotation": "EN 1998-3, A.3.2 for concrete and Table B.1 for steel.",
    "cyclic_shear": "EN 1998-3, A.3.3: the strength falls as the member yields.",
    "steel_brittle": "EN 1993-1-1, 6.2.6 and 6.3.1, for members that may yield in bending.",
    "deflection": "From the chord of the span, under all the loads that act.",
    "drift": "Between the ends of each column, in x or in z.",
}


def _usual_kinds(project: Project) -> list[str]:
    if has_errors(finding for finding in structure_findings(project) if finding.table != "member_checks"):
        raise InputError("The structure has a fault. Correct that first.")
    return list(usual_checks(frame_in(project)))


class CheckList(NamedList):
    """The list, and the form of the selected check."""

    def __init__(self, page: Page) -> None:
        super().__init__(page, "member_checks", "check", _EMPTY)
        form = self.form
        form.line("name", "Name", "Of its response: its greatest utilisation, which a limit state can use.")
        kinds = {key: kind.title for key, kind in CHECK_KINDS.items()}
        form.choice(
            "kind", "Check", kinds, "What the members are held to: a part of a Eurocode, or a limit of movement."
        )
        tip = "Groups, sections or members, with commas between them. A * stands for any text, as in C1*."
        form.line("members", "Members", tip).setPlaceholderText("all that it suits")
        add_expressions(form, page, _FACTOR)
        add_expressions(form, page, _LENGTHS, optional=True)
        for key in ("strong_length", "weak_length"):
            form.fields[key].setPlaceholderText("from the frame")
        form.fields["restraint_length"].setPlaceholderText("the span")
        form.check("loaded_on_top", "Loaded on its top flange", "Such a load helps an unrestrained beam to twist.")
        form.choice("fabrication", "Made", _FABRICATIONS, "It sets the buckling curves.")
        form.choice("damage", "Limit state", _DAMAGE, "Of EN 1998-3.")
        form.check("detailed", "Detailed for earthquakes", "Without such detailing, concrete rotates a sixth less.")
        for key in ("kind", "fabrication", "damage", "members", "name"):
            form.fields[key].setFixedWidth(300)
        self.about = label(role="muted", wrap=True)
        self.faults = Banner()
        self.details.addWidget(self.about)
        self.details.addWidget(self.faults)
        self.details.addStretch()

    def added(self) -> Project:
        project = self.page.project
        usual = _usual_kinds(project)
        missing = [kind for kind in usual if kind not in {check.kind for check in frame_in(project).member_checks}]
        return with_checks(project, (missing or ["deflection"])[:1])

    def _change(self, key: str, title: str, value: Callable[[], Any]) -> None:
        if key != "kind":
            super()._change(key, title, value)
            return
        row = self.list.currentRow()
        self.page.attempt(f"Check {self.record.name}", lambda: with_kind(self.page.project, row, value()))

    def _reach(self, check: MemberCheck) -> str:
        project = self.page.project
        frame = frame_in(project)
        if has_errors(structure_findings(project)) or not frame.check_responses:
            return ""
        ((_, members),) = applied_checks(Skeleton(frame, project.means()), [check.name])
        names = [frame.members[row].name for row in members]
        return f"\n\nIt applies to {len(names):,} of the {len(frame.members):,} members: {listed(names, 12)}."

    def show_record(self, record: MemberCheck) -> None:
        self.form.fields["one_in"].setPlaceholderText(f"{USUAL_ONE_IN.get(record.kind, 0):g}")
        self.form.show_values(fields_in_use(record))
        self.about.setText(_CLAUSES[record.kind] + self._reach(record))
        self.faults.tell("\n".join(finding.cause for finding in self.findings))


class ChecksPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.checks = CheckList(self)
        self._usual = button("Add the usual checks", self._add_usual, "playlist-check")
        self._analyse = button("β by member…", self._go_to_analysis, "flask-outline")
        hint = "By the Eurocodes, without partial factors."
        self.lay_out("Checks of members", hint, self.checks, self._usual, self._analyse)

    def _add_usual(self) -> None:
        self.attempt("The list of checks", lambda: with_checks(self.project, _usual_kinds(self.project)))

    def _go_to_analysis(self) -> None:
        """To the project's own, or to a new one."""
        analysis = next((it for it in self.project.analyses if it.method == BY_MEMBER.key), None)
        if analysis is None:
            taken = [text for it in self.project.analyses for text in (it.name, it.id)]
            analysis = starting_analysis(self.project, BY_MEMBER.key).changed(of=None)
            if analysis.name in taken:
                name = unused_name(f"{analysis.name} ", taken)
                analysis = analysis.changed(name=name, id=name)
            analyses = [*self.project.analyses, analysis]
            if not self.attempt("The list of analyses", lambda: self.project.changed(analyses=analyses)):
                return
        self.navigate.emit(Place("analysis", analysis.id))

    def refresh(self) -> None:
        if isinstance(frame := self.project.structure, Frame):
            self._usual.setVisible(not frame.member_checks)
            self._analyse.setVisible(bool(frame.member_checks))
            self.checks.refresh()

    def reveal(self, finding: Finding) -> None:
        self.checks.reveal(finding)
