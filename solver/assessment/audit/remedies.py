"""What a button can do about a doubt: an edit of the project, or showing where the engineer is to make one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from solver.assessment.audit import edits
from solver.assessment.audit.earthquake import level_of
from solver.assessment.checks import load_cases, origin
from solver.assessment.checks.findings import has_errors
from solver.assessment.checks.readiness import model_findings
from solver.assessment.checks.structure import structure_findings
from solver.model.analyses import Analysis
from solver.model.editing.edits import records
from solver.model.editing.workbook_edits import with_fixed_cells
from solver.model.project import Project
from solver.model.structure.frame import Frame
from solver.model.structure.workbook import Workbook
from solver.results.doubts import Doubt
from solver.workbook.constants import is_only_a_size, sizing_cells


@dataclass(frozen=True)
class Remedy:
    """A button's title, and the edit that it makes or the place that it shows."""

    title: str
    edit: Callable[[], Project] | None = None
    table: str = ""  # without an edit: the table to go to, and its row and field where they are known
    row: int | None = None
    field: str = ""


RemedyMaker = Callable[[Project, Analysis, Doubt], Remedy | None]


def _row_named(rows: Sequence[Any], names: Collection[str | None]) -> int | None:
    return next((row for row, part in enumerate(rows) if part.name in names), None)


def _count_it(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    if project.structure is None or doubt.kind not in project.structure.utilisations.values():
        return None
    return Remedy("Count it as failure", partial(edits.counting, project, analysis, doubt.kind))


def _give_second_moments(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    bars = records(project, "bars")
    if not bars:
        return None
    return Remedy("Give their sections", table="bars", row=_row_named(bars, doubt.places[:1]), field="section")


def _give_hoops(project: Project, frame: Frame, doubt: Doubt) -> Remedy:
    section = next((member.section for member in frame.members if member.name == doubt.places[0]), None)
    row = _row_named(frame.sections, [section])
    return Remedy("Give the hoops", table="sections", row=row, field="hoop_diameter")


def _buckling(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    """Let the model show it, where it can. Only members with P-Δ buckle."""
    frame = project.structure
    could_buckle = isinstance(frame, Frame) and any(it.p_delta for it in frame.members if it.name in doubt.places)
    if isinstance(frame, Frame) and could_buckle and not (frame.buckling and frame.has_real_bow):
        title = "Give members a bow" if frame.buckling else "Switch buckling on"
        return Remedy(title, partial(edits.with_buckling, project, frame))
    return _count_it(project, analysis, doubt)


def _collapse(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy:
    return Remedy("Count it as failure", partial(edits.counting, project, analysis, doubt.kind))


def _spectrum_level(project: Project, frame: Frame, doubt: Doubt) -> Remedy:
    if frame.spectrum.code == "asce7" and level_of(project, frame) == "design":
        return Remedy("Scale it to the MCE", partial(edits.at_the_mce, project, frame))
    return Remedy("Go to the spectrum", table="spectrum", field="level")


def _of_frames(make: Callable[[Project, Frame, Doubt], Remedy]) -> RemedyMaker:
    """Offered only while the structure is still a frame."""

    def remedy(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
        return make(project, project.structure, doubt) if isinstance(project.structure, Frame) else None

    return remedy


def _frame_edit(title: str, edit: Callable[[Project, Frame], Project]) -> RemedyMaker:
    return _of_frames(lambda project, frame, _: Remedy(title, partial(edit, project, frame)))


def _side(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    row = _row_named(project.limit_states, doubt.places)
    if row is None:
        return None
    state = project.limit_states[row]
    if state.g is None and state.fails != "magnitude" and "magnitude" in doubt.advice:
        return Remedy("Use its magnitude", partial(edits.by_magnitude, project, row))
    return Remedy("Go to the limit state", table="limit_states", row=row)


def _go_to_finding(title: str, project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    for finding in model_findings(project):
        if finding.doubt == doubt.kind and finding.subject in doubt.places:
            return Remedy(title, table=finding.table, row=finding.row, field=finding.field)
    return None


def _go_to_observation(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    names = [place.removeprefix("Observation ") for place in doubt.places]
    return Remedy("Go to the observation", table="observations", row=_row_named(project.observations, names))


def _renew_yearly(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    variables = [load.changed(renewed_every=1) if load.name in doubt.places else load for load in project.variables]
    return Remedy("Renew it every year", partial(project.changed, variables=variables))


def _analysis_options(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    row = next((row for row, other in enumerate(project.analyses) if other.id == analysis.id), None)
    return None if row is None else Remedy("Go to the options", table="analyses", row=row)


def _solve_a_cell(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    return Remedy("Solve a cell", table="solved") if isinstance(project.structure, Workbook) else None


def _go_to_cell(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    is_workbook = isinstance(project.structure, Workbook)
    return Remedy("Go to the cell", table="outputs", field=doubt.places[0]) if is_workbook else None


def _hold_sizes(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    for table, title in (("definitions", "Go to the step"), ("limit_states", "Go to the limit state")):
        if (row := _row_named(records(project, table), doubt.places)) is not None:
            return Remedy(title, table=table, row=row)
    if not isinstance(project.structure, Workbook) or has_errors(structure_findings(project)):
        return None
    calculation = project.structure.calculation
    cells = [cell for cell in calculation.formulas if str(cell) in doubt.places] or sizing_cells(calculation)
    if sizes := {cell: calculation.book.number(cell) for cell in cells if is_only_a_size(calculation, cell)}:
        return Remedy("Hold it as saved", partial(with_fixed_cells, project, sizes))
    return Remedy("Go to the cell", table="inputs", field=str(cells[0])) if cells else None


_REMEDIES: dict[str, RemedyMaker] = {
    **dict.fromkeys(("lateral_buckling", "plate_buckling", "shear", "strain"), _count_it),
    "buckling": _buckling,
    "collapse": _collapse,
    "unknown_buckling": _give_second_moments,
    "unknown_shear": _of_frames(_give_hoops),
    "second_order": _frame_edit("Switch buckling on", edits.with_buckling),
    "first_order": _frame_edit("Switch P-Δ on", edits.with_p_delta),
    "mechanism": _frame_edit("Switch hardening off", edits.without_hardening),
    "floors": _frame_edit("Make floors rigid", edits.with_rigid_floors),
    "rigid_floor": lambda *_: Remedy("Go to the modelling", table="modelling", field="rigid_floors"),
    "doubled_member": partial(_go_to_finding, "Go to the member"),
    "check_range": lambda *_: Remedy("Go to the sections", table="sections"),
    "unknown_strength": lambda *_: Remedy("Go to the bars", table="bars", field="strength"),
    "unchecked": lambda *_: Remedy("Go to the checks", table="member_checks"),
    "step": _frame_edit("Halve the step", edits.with_half_step),
    "duration": _frame_edit("Lengthen the duration", edits.with_longer_duration),
    **dict.fromkeys(
        ("earthquake_scatter", "few_records"), _frame_edit("Add its scatter", edits.with_earthquake_scatter)
    ),
    "push_direction": lambda *_: Remedy("Go to the direction", table="procedure", field="direction"),
    "spectrum_level": _of_frames(_spectrum_level),
    "side": _side,
    **dict.fromkeys(("units", "ratio"), partial(_go_to_finding, "Go to the formula")),
    **dict.fromkeys((*load_cases.KINDS, *origin.KINDS), partial(_go_to_finding, "Go to the loads")),
    "load_pattern": _frame_edit("Load alternate spans too", edits.with_alternate_spans),
    "import": partial(_go_to_finding, "Go to the summary"),
    **dict.fromkeys(("observations_unlikely", "readings_scatter", "observed_load"), _go_to_observation),
    **dict.fromkeys(("source_totals", "revision"), lambda *_: Remedy("Go to the summary", table="origin")),
    **dict.fromkeys(("source_periods", "source_forces"), lambda *_: Remedy("Compare", table="origin", field="results")),
    "reduced_load": lambda *_: Remedy("Go to the loads", table="load_cases"),
    "load_not_renewed": _renew_yearly,
    "no_load_renewed": lambda *_: Remedy("Go to the variables", table="variables", field="name"),
    **dict.fromkeys(("macros", "solver", "frozen_value"), _solve_a_cell),
    "hidden_error": _go_to_cell,
    "redesign": _hold_sizes,
    "workbook_unchecked": lambda *_: None,
    "audit": lambda *_: None,
}


def remedy_of(project: Project, analysis: Analysis, doubt: Doubt) -> Remedy | None:
    """The project may have changed since the doubt was raised. Doubts of methods are met in the analysis's options."""
    return _REMEDIES.get(doubt.kind, _analysis_options)(project, analysis, doubt)
