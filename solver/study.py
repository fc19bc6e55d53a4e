"""From a project and one of its analyses to a result."""

import time
from collections.abc import Callable

from solver.checks.readiness import analysis_findings, model_findings, refuse_errors
from solver.checks.structure import structure_findings
from solver.engines.builtin.truss import BuiltinTruss
from solver.errors import InputError, quoted, suggestion
from solver.execution.batches import Batched
from solver.execution.evaluator import Evaluator, NoStructure
from solver.formulas.dimensions import check_units
from solver.formulas.formula import formula
from solver.project.analyses import Analysis, Subset
from solver.project.events import FailureEvent, failure_event
from solver.project.limit_states import LimitState
from solver.project.project import Project
from solver.project.results import Estimate, Result
from solver.reliability.monte_carlo import monte_carlo
from solver.reliability.problem import Problem
from solver.reliability.subset import subset_simulation
from solver.text.units import Unit, unit, units_of, usual_unit
from solver.values import Array
from solver.version import VERSION

# Told the share of the work that is done, and how to get the result so far.
Progress = Callable[[float, Callable[[], Result]], None]


def find_analysis(project: Project, name: str) -> Analysis:
    analyses = {analysis.name: analysis for analysis in project.analyses}
    if name not in analyses:
        hint = suggestion(name, analyses) or f" It has: {', '.join(analyses) or 'none'}."
        raise InputError(f"The project has no analysis {quoted(name)}.{hint}")
    return analyses[name]


def run_analysis(project: Project, name: str, *, workers: int = 1) -> Result:
    """Run the project's analysis of this name. Raises `InputError` if the project is not ready."""
    return run(project, find_analysis(project, name), workers=workers)


def run(
    project: Project,
    analysis: Analysis,
    *,
    workers: int = 1,
    progress: Progress = lambda share, result_so_far: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Result:
    """Raises `Cancelled` soon after `cancelled` turns true."""
    started = time.perf_counter()
    findings = [*model_findings(project), *analysis_findings(project, analysis)]
    refuse_errors(findings)
    event = failure_event(project, analysis.of)
    problem = Problem(project, event, Batched(_evaluator(project, event), workers, cancelled))
    context = {
        "analysis": analysis,
        "event": str(event),
        "variables": project.variables,
        "is_of_one_limit_state": len(event.limit_states) == 1,
        "g_unit": margin_unit(project, event.limit_states[0]).symbol if len(event.limit_states) == 1 else "",
        "fingerprint": project.fingerprint(analysis),
        "program": VERSION,
    }

    def result(estimate: Estimate) -> Result:
        counts = {"evaluations": problem.evaluations, "unsolved": dict(problem.unsolved)}
        return Result(**dict(estimate), **context, **counts, seconds=time.perf_counter() - started)

    def report(share: float, estimate_so_far: Callable[[], Estimate]) -> None:
        progress(share, lambda: result(estimate_so_far()))

    if isinstance(analysis, Subset):
        estimate = subset_simulation(problem, analysis, report)
    else:
        estimate = monte_carlo(problem, analysis, report)
    doubts = [str(finding) for finding in findings if finding.severity == "warning"]
    return result(_with_doubts(estimate, problem, doubts))


def _evaluator(project: Project, event: FailureEvent) -> Evaluator:
    wanted = project.response_dimensions.keys() & set().union(*(state.names for state in event.limit_states))
    return BuiltinTruss(project.structure, wanted) if project.structure and wanted else NoStructure()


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
    return estimate.changed(warnings=(*estimate.warnings, *doubts))


def margin_unit(project: Project, state: LimitState) -> Unit:
    """The unit in which to show g: the user's own where there is one that fits."""
    dimension = check_units(formula(state.margin), project.dimensions).dimension
    names = state.names
    chosen = [unit(state.display_unit), *(it.unit for it in project.variables if it.name in names)]
    fitting = (it for it in chosen if it.dimension == dimension)
    return next(fitting, usual_unit(dimension) if units_of(dimension) else unit(""))


def values_at_means(project: Project) -> dict[str, Array]:
    """The variables' means and the responses to them, as a batch of one."""
    refuse_errors(structure_findings(project))
    means = project.means()
    return means | (BuiltinTruss(project.structure).evaluate(means, 1).responses if project.structure else {})


def solve_at_means(project: Project) -> dict[str, float]:
    """Every response, in SI units, with all variables at their means. Raises `InputError`."""
    values = values_at_means(project)
    return {name: values[name].item() for name in project.response_dimensions}
