"""From a project and one of its analyses to a result."""

import time
from collections.abc import Callable
from contextlib import nullcontext

from solver.checks.readiness import analysis_findings, model_findings, refuse_errors
from solver.cross_check import cross_check
from solver.engines.models import Model
from solver.errors import InputError, quoted, suggestion
from solver.execution.batches import InProcess
from solver.execution.evaluator import Evaluator, NoStructure
from solver.execution.pooled import Pooled
from solver.formulas.dimensions import check_units
from solver.formulas.formula import formula
from solver.project.analyses import Analysis, Subset
from solver.project.events import failure_event
from solver.project.limit_states import LimitState
from solver.project.project import Project
from solver.project.results import CrossCheck, Estimate, Result
from solver.reliability.monte_carlo import monte_carlo
from solver.reliability.problem import Problem
from solver.reliability.subset import subset_simulation
from solver.running import Machines, behaviour_of, evaluator_of
from solver.text.units import Unit, unit, units_of, usual_unit
from solver.version import VERSION

ENGINES_DISAGREE = 0.03


class Observer:
    """Is told how a run goes, on the run's own thread."""

    def activity(self, text: str) -> None:
        """What is going on while no sample is."""

    def progress(self, share: float) -> None: ...

    def picture(self, result_so_far: Callable[[], Result]) -> None: ...


def find_analysis(project: Project, name: str) -> Analysis:
    analyses = {analysis.name: analysis for analysis in project.analyses}
    if name not in analyses:
        hint = suggestion(name, analyses) or f" It has: {', '.join(analyses) or 'none'}."
        raise InputError(f"The project has no analysis {quoted(name)}.{hint}")
    return analyses[name]


def run_analysis(project: Project, name: str, *, workers: int | None = None) -> Result:
    """Run the project's analysis of this name. Raises `InputError` if the project is not ready."""
    return run(project, find_analysis(project, name), Machines(workers))


def solve_at_means(project: Project) -> dict[str, float]:
    """Every response, in SI units, with all variables at their means. Raises `InputError`."""
    behaviour = behaviour_of(project)
    if behaviour.fault:
        raise InputError(f"With all variables at their means, {behaviour.fault}. Check the model.")
    return behaviour.responses


def run(
    project: Project, analysis: Analysis, machines: Machines | None = None, observer: Observer | None = None
) -> Result:
    """Raises `Cancelled` soon after `machines.cancelled` turns true."""
    started, machines, observer = time.perf_counter(), machines or Machines(), observer or Observer()
    findings = [*model_findings(project), *analysis_findings(project, analysis)]
    refuse_errors(findings)
    event = failure_event(project, analysis.of)
    wanted = frozenset(project.response_dimensions) & frozenset().union(*(state.names for state in event.limit_states))
    model = Model.of(project, analysis.engine, wanted) if wanted else None
    if model and model.needs_compiling:
        observer.activity("Compiling the solver. This happens once, and takes up to a minute.")
    context = {
        "analysis": analysis,
        "event": str(event),
        "variables": project.variables,
        "is_of_one_limit_state": len(event.limit_states) == 1,
        "g_unit": margin_unit(project, event.limit_states[0]).symbol if len(event.limit_states) == 1 else "",
        "fingerprint": project.fingerprint(analysis),
        "program": VERSION,
    }
    formulas_only: Evaluator = InProcess(NoStructure(), machines.cancelled)
    with evaluator_of(model, machines) if model else nullcontext(formulas_only) as evaluator:
        problem = Problem(project, event, evaluator)

        def result(estimate: Estimate) -> Result:
            reused = evaluator.reused if isinstance(evaluator, Pooled) else 0
            counts = {"evaluations": problem.evaluations, "reused": reused, "unsolved": dict(problem.unsolved)}
            lost = tuple(problem.unsolved_samples)
            return Result(
                **dict(estimate), **context, **counts, unsolved_samples=lost, seconds=time.perf_counter() - started
            )

        def report(estimate_so_far: Callable[[], Estimate]) -> None:
            observer.progress(problem.share_done())
            observer.picture(lambda: result(estimate_so_far()))

        if isinstance(evaluator, Pooled):
            evaluator.on_progress = lambda points: observer.progress(problem.share_done(points))
        if isinstance(analysis, Subset):
            estimate = subset_simulation(problem, analysis, report)
        else:
            estimate = monte_carlo(problem, analysis, report)
        doubts = [str(finding) for finding in findings if finding.severity == "warning"]
        found = result(_with_doubts(estimate, problem, doubts))
        if not (model and analysis.engine == "builtin" and analysis.cross_check and found.samples):
            return found
        observer.activity("Checking the samples nearest the limit state in OpenSees.")
        variables = [variable.name for variable in project.variables]
        check = cross_check(model, evaluator, variables, found.samples, wanted, machines)
    warnings = (*found.warnings, *_engine_doubts(check))
    return found.changed(cross_check=check, warnings=warnings, seconds=time.perf_counter() - started)


def _with_doubts(estimate: Estimate, problem: Problem, doubts: list[str]) -> Estimate:
    unsolved, pf = problem.unsolved.total(), estimate.failure_probability
    causes = "; ".join(f"{cause} ({count:,})" for cause, count in problem.unsolved.items())
    if unsolved == problem.evaluations:
        warning = f"No sample gave an answer: {causes}. Correct the model."
        return Estimate(status="failed", warnings=(warning, *doubts))
    if unsolved and pf:
        doubts = [
            f"{unsolved:,} of {problem.evaluations:,} samples gave no answer: {causes}. They count as failures, "
            f"giving Pf = {pf:.3g}; if they were all safe, Pf would be about {estimate.if_unconverged_safe:.3g}.",
            *doubts,
        ]
    elif pf and pf > 0.5:
        doubts = ["Most samples fail. Check the limit state's sign and units: failure is g ≤ 0.", *doubts]
    return estimate.changed(warnings=(*estimate.warnings, *doubts)) if doubts else estimate


def _engine_doubts(check: CrossCheck) -> list[str]:
    doubts = []
    if check.difference > ENGINES_DISAGREE:
        doubts.append(
            f"The engines differ by {100 * check.difference:.2g} % in {check.response} near the limit state. "
            "The response is sensitive there: try a smaller step, or run on OpenSees."
        )
    if check.unsolved:
        doubts.append(f"OpenSees found no answer for {check.unsolved} of the samples nearest the limit state.")
    return doubts


def margin_unit(project: Project, state: LimitState) -> Unit:
    """The unit in which to show g: the user's own where there is one that fits."""
    dimension = check_units(formula(state.margin), project.dimensions).dimension
    names = state.names
    chosen = [unit(state.display_unit)] if state.display_unit else []
    fitting = (
        it for it in (*chosen, *(it.unit for it in project.variables if it.name in names)) if it.dimension == dimension
    )
    return next(fitting, usual_unit(dimension) if units_of(dimension) else unit(""))
