"""Makes a whole frame random in one step: its materials, its load cases, its checks, and an analysis of its members."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from solver.codes.targets import TARGETS, period, years_of
from solver.core.errors import InputError, listed, quoted
from solver.core.formulas.tokens import names_in
from solver.core.numbers import show_number
from solver.core.values import unused_name
from solver.model.editing import library
from solver.model.editing.edits import frame_in, with_tables, without_records
from solver.model.editing.library import LIBRARY
from solver.model.editing.member_checks import with_checks
from solver.model.editing.random_loads import USUAL_YEARS, LoadModel, variables_for, with_variable, years_for_loads
from solver.model.project import Project
from solver.model.structure.frame import Frame
from solver.model.structure.load_cases import LoadCase
from solver.model.structure.member_checks import UNDER_EARTHQUAKES, UNDER_LOADS
from solver.model.structure.member_makes import usual_checks
from solver.model.structure.sections import Material

CaseModel = Literal["keep", "permanent", "imposed", "lasting", "wind", "snow", "earthquake", "idle"]
CASE_MODELS: dict[CaseModel, str] = {
    "permanent": "Permanent",
    "imposed": "Imposed",
    "lasting": "Imposed, and it stays",
    "wind": "Wind",
    "snow": "Snow",
    "earthquake": "Earthquake",
    "idle": "Does not act",
    "keep": "As it is",
}
USUAL_TARGET = "en1990_rc2_50"
_OF_KINDS: dict[str, CaseModel] = {"dead": "permanent", "imposed": "imposed", "wind": "wind", "snow": "snow"}
# For the models of the library: the case's kind, and the titles of its factor and of what accompanies.
_OF_LIBRARY = {
    "permanent": ("dead", [library.PERMANENT]),
    "imposed": ("imposed", [library.IMPOSED, library.IMPOSED_AT_ANY_TIME]),
    "lasting": ("imposed", [library.LASTING]),
    "earthquake": ("other", [library.EARTHQUAKE_SCATTER]),
}
_LASTING_MASS_SHARE = 0.8  # ψ2 of storage (EN 1990, Table A1.1)


class CasePlan(NamedTuple):
    """Without a model, the engineer has yet to choose one."""

    model: CaseModel | None
    times: float = 1.0  # on its characteristic loads
    remark: str = ""


@dataclass
class RandomPlan:
    """What the engineer has ticked and chosen."""

    materials: dict[str, str] = field(default_factory=dict)  # the library's title, for those that become random
    cases: dict[str, CasePlan] = field(default_factory=dict)
    checks: list[str] = field(default_factory=list)  # the kinds to add
    dropped_checks: list[str] = field(default_factory=list)  # the names of those to delete
    has_model_factor: bool = True  # on the load effects
    has_p_delta: bool = True  # a file may be of first order, and the loads at failure are far greater than its own
    target: str | None = USUAL_TARGET
    combination: str = ""  # the file's, from which the factors were taken


def _concrete_model(strength: float) -> str:
    try:
        LIBRARY[library.CONCRETE].moments(strength)
    except InputError:
        return library.ANY_CONCRETE
    return library.CONCRETE


def material_models(frame: Frame) -> dict[str, str]:
    """The library's title for each material in use whose strength is still a number."""
    in_use = {member.section for member in frame.members}
    sections = [section for section in frame.sections if section.name in in_use]
    bars = {section.rebar for section in sections if section.shape == "rc"}
    bodies = {section.material for section in sections}
    models = {}
    for material in frame.materials:
        if isinstance(material.strength, float) and material.name in bodies | bars:
            of_steel = library.STEEL if material.name in bodies else library.REINFORCEMENT
            models[material.name] = _concrete_model(material.strength) if material.is_concrete else of_steel
    return models


def with_random_strength(project: Project, title: str, nominal: float) -> tuple[Project, str]:
    """Materials of one model and grade share a variable, which is named after the grade."""
    model = LIBRARY[title]
    name = f"{model.name.replace('_', '')}_{nominal / 1e6:.0f}"
    return with_variable(project, model.variable(title, name, nominal, model.symbol))


def _suggested(frame: Frame, case: LoadCase) -> CasePlan:
    pattern = next((it for it in frame.origin.patterns if it.name == case.name), None) if frame.origin else None
    if isinstance(case.factor, str):
        return CasePlan("keep", remark="It is random already.")
    if pattern and pattern.kind == "earthquake" and case.kind == "other":
        remark = "Design forces say nothing of collapse: that takes a pushover or a time history."
        return CasePlan("earthquake" if case.factor else "idle", remark=remark)
    if case.factor == 0:
        return CasePlan("idle")
    if case.kind == "imposed" and case.share_as_mass >= _LASTING_MASS_SHARE:
        return CasePlan("lasting", case.factor, "It counts as mass, as partitions and stores do.")
    if case.kind in _OF_KINDS:
        return CasePlan(_OF_KINDS[case.kind], case.factor)
    if pattern and -pattern.total[1] > 10 * max(abs(pattern.total[0]), abs(pattern.total[2])):
        return CasePlan("permanent", case.factor, "The file gives no kind, and it acts downward. Check this.")
    return CasePlan(None, case.factor, "The file gives no kind. Choose one.")


def missing_checks(frame: Frame) -> list[str]:
    """The kinds that suit some member, and that the frame does not list yet."""
    has = {check.kind for check in frame.member_checks}
    return [kind for kind in usual_checks(frame) if kind not in has and frame.check_responses]


def outdated_checks(project: Project) -> list[str]:
    """The names of those that suit only the other kind of loading, such as bending where members are meant to yield."""
    frame = frame_in(project)
    of_other_loading = UNDER_LOADS if frame.is_under_earthquake else UNDER_EARTHQUAKES
    kinds = {kind for its in of_other_loading.values() for kind in its} - usual_checks(frame).keys()
    named = {name for state in project.limit_states for name in names_in(project.sheet.written_out(state.margin))}
    return [check.name for check in frame.member_checks if check.kind in kinds and check.name not in named]


def targets_for(project: Project) -> dict[str, str]:
    """The titles of the targets that suit these loads, by key."""
    if frame_in(project).is_under_earthquake:
        return {key: target.title for key, target in TARGETS.items() if _is_of_earthquake(key)}
    return {key: target.title for key, target in TARGETS.items() if years_of(target.basis) == USUAL_YEARS}


def _is_of_earthquake(target: str | None) -> bool:
    return target in TARGETS and TARGETS[target].basis == "earthquake"


def suggested_plan(project: Project) -> RandomPlan:
    """All that is still fixed becomes random, and what is random stays as it is."""
    frame, targets = frame_in(project), targets_for(project)
    own = next((analysis for analysis in project.analyses if analysis.method == "by_member"), None)
    target: str | None = USUAL_TARGET if USUAL_TARGET in targets else next(iter(targets))
    if own and (own.target not in TARGETS or _is_of_earthquake(own.target) == frame.is_under_earthquake):
        target = own.target
    return RandomPlan(
        materials=material_models(frame),
        cases={case.name: _suggested(frame, case) for case in frame.load_cases},
        checks=missing_checks(frame),
        dropped_checks=outdated_checks(project),
        target=target,
    )


def cases_in_combination(frame: Frame, name: str) -> dict[str, CasePlan]:
    """With the factors of one of the file's combinations. What that lacks does not act."""
    assert frame.origin is not None
    factors = next(it.factors for it in frame.origin.combinations if it.name == name)
    plans = {}
    for case in frame.load_cases:
        acting = _suggested(frame, case.changed(factor=1.0))
        times = factors.get(case.name, 0.0)
        plans[case.name] = acting._replace(times=times) if times else acting._replace(model="idle")
    return plans


def _with_factor(project: Project, title: str) -> tuple[Project, str]:
    model = LIBRARY[title]
    return with_variable(project, model.variable(title, model.name, 1.0, ""))


def _product(times: float, *names: str) -> str:
    return "*".join([*([] if times == 1 else [show_number(times, 12)]), *names])


def multiplier(case: LoadCase) -> float:
    """The number with which its factor begins, such as 0.9 of 0.9*G."""
    if isinstance(case.factor, float):
        return case.factor
    leading = re.match(r"\s*(-?\d+(?:\.\d+)?)\s*\*(?!\*)", case.factor)
    return float(leading[1]) if leading else 1.0


def _with_case(project: Project, case: LoadCase, plan: RandomPlan) -> tuple[Project, LoadCase]:
    """All cases of one model share its variables: the file's patterns are parts of one load, and peak together."""
    model, times, _ = plan.cases[case.name]
    if model == "keep":
        return project, case
    # As mass, it stays what it was.
    case = case.changed(accompanying=None, action="", years=None, mass_share=case.share_as_mass)
    if model == "idle" or times == 0:
        return project, case.changed(factor=0.0)
    if case.own_weight and model != "permanent":
        raise InputError(f"{quoted(case.name)} holds the members' weight, which is always there. Make it permanent.")
    of_both, names = [], []
    if plan.has_model_factor:
        project, name = _with_factor(project, library.LOAD_EFFECTS)
        of_both.append(name)
    if model in _OF_LIBRARY:
        kind, titles = _OF_LIBRARY[model]
        for title in titles:
            project, name = _with_factor(project, title)
            names.append(name)
        years = USUAL_YEARS if kind == "imposed" else None
    else:
        kind, years = str(model), years_for_loads(project)
        for variable in variables_for(case.changed(kind=kind), LoadModel(), years):
            project, name = with_variable(project, variable)
            names.append(name)
        of_both.append(names.pop())
    factor, *accompanying = (_product(times, *of_both, name) for name in names)
    case = case.changed(kind=kind, factor=factor, accompanying=next(iter(accompanying), None), years=years)
    if model == "earthquake":
        case = case.changed(accompanying=0.0)
    case = case.changed(alternate_spans=kind == "imposed")
    # Each wind, and each earthquake, comes from its own side, unless a combination joins them.
    is_shared = model in ("imposed", "snow") or (plan.combination and case.is_variable)
    return project, case.changed(action=CASE_MODELS[model or "keep"]) if is_shared else case


def without_spare_variables(project: Project, names: set[str]) -> Project:
    """Of these, the ones that nothing uses any more go."""
    texts = [step.formula for step in project.definitions] + [entry.quantity for entry in project.observations]
    texts += [state.margin for state in project.limit_states]
    spare = names - frame_in(project).names_used().union(*map(names_in, texts))
    rows = [row for row, variable in enumerate(project.variables) if variable.name in spare]
    return without_records(project, "variables", rows) if rows else project


def with_random_materials(project: Project, titles: dict[str, str]) -> Project:
    """Their strengths are taken as characteristic values."""
    materials: list[Material] = []
    for material in frame_in(project).materials:
        if material.name in titles and isinstance(material.strength, float):
            project, name = with_random_strength(project, titles[material.name], material.strength)
            material = material.changed(strength=name)
        materials.append(material)
    return with_tables(project, materials=materials)


def _with_cases(project: Project, plan: RandomPlan) -> Project:
    before: Sequence[LoadCase] = frame_in(project).load_cases
    if open_cases := [quoted(case.name) for case in before if plan.cases[case.name].model is None]:
        raise InputError(f"Choose what kind of load {listed(open_cases)} {'are' if open_cases[1:] else 'is'}.")
    cases = []
    for case in before:
        project, made = _with_case(project, case, plan)
        cases.append(made)
    if _is_of_earthquake(plan.target) and frame_in(project).is_under_earthquake:
        project = project.changed(basis="earthquake")
    elif years_of(project.basis) is None and frame_in(project).procedure.is_static:
        project = project.changed(basis=period(USUAL_YEARS))
    earlier = {name for case in before for name in names_in(f"{case.factor} + {case.accompanying or 0}")}
    return without_spare_variables(with_tables(project, load_cases=cases), earlier)


def _with_analysis(project: Project, target: str | None, is_first_use: bool) -> Project:
    """It comes first. The analysis with which every project starts makes way, unless it could have been run."""
    years = years_of(project.basis)
    aim = {"target": target, "target_years": None if years == USUAL_YEARS else years}
    if own := next((analysis for analysis in project.analyses if analysis.method == "by_member"), None):
        aimed = own if own.target == target else own.changed(**aim)
        return project.changed(analyses=[aimed if it is own else it for it in project.analyses])
    kept = [
        it
        for it in project.analyses
        if not is_first_use or it.model_dump(exclude_defaults=True).keys() - {"name", "id"}
    ]
    name, taken = "β by member", {text for it in kept for text in (it.name, it.id)}
    name = unused_name(f"{name} ", taken) if name in taken else name
    return project.changed(analyses=[{"method": "by_member", "name": name, **aim}, *kept])


def with_plan(project: Project, plan: RandomPlan) -> Project:
    """Raises `InputError` while the plan leaves something open."""
    is_first_use = not project.variables
    project = _with_cases(with_random_materials(project, plan.materials), plan)
    checks = frame_in(project).member_checks
    if rows := [row for row, check in enumerate(checks) if check.name in plan.dropped_checks]:
        factors = {name for row in rows for name in names_in(str(checks[row].model_factor))}
        project = without_spare_variables(without_records(project, "member_checks", rows), factors)
    if plan.has_p_delta:
        project = with_tables(project, members=[it.changed(p_delta=True) for it in frame_in(project).members])
    if plan.checks:
        project = with_checks(project, plan.checks)
    return _with_analysis(project, plan.target, is_first_use) if frame_in(project).member_checks else project
