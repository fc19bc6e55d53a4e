"""From a project and one of its analyses to a result."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext

import numpy as np

from solver.assessment.audit.redesign import redesign_doubts
from solver.assessment.audit.run import RunAudit, prior_doubts
from solver.assessment.audit.workbook import WorkbookAudit
from solver.assessment.checks.analyses import analysis_findings
from solver.assessment.checks.findings import Finding
from solver.assessment.checks.readiness import model_findings, refuse_errors
from solver.assessment.cross_check import SAMPLES, Comparison, engine_doubts, engine_warnings
from solver.assessment.sheet_values import sheet_values
from solver.core.errors import InputError, quoted, suggestion
from solver.core.version import VERSION
from solver.execution.batches import InProcess
from solver.execution.direct import DIRECT_EVALUATORS
from solver.execution.evaluator import Evaluator, NoStructure
from solver.execution.pooled import Pooled
from solver.fem.models import Model
from solver.fem.procedures.solution import COLLAPSES
from solver.fem.running import COMPILING, Machines, evaluator_of
from solver.model.analyses import Analysis, Varying
from solver.model.events import subject_of
from solver.model.observed import names_of, observed_for
from solver.model.project import Project
from solver.model.shown_units import margin_unit, units_in_use
from solver.model.structure.frame import Frame
from solver.model.structure.workbook import Workbook
from solver.reliability.family import Family
from solver.reliability.methods.table import method_of
from solver.reliability.problem import Batch, Problem, Run
from solver.reliability.recorders import NearestPoints, Recording
from solver.reliability.space import Space
from solver.results.details import CrossCheck
from solver.results.doubts import reasons_against
from solver.results.result import Estimate, Result
from solver.results.revisions import REVISION
from solver.results.sheet_values import SheetValues
from solver.surrogates.running import run_on_surrogate


class Observer:
    """Is told how a run goes, on the run's own thread."""

    def activity(self, text: str) -> None:
        """What is going on while no sample is."""

    def plan(self, text: str) -> None:
        """A new phase begins, with its own progress: what it does, or is expected to cost."""

    def progress(self, share: float) -> None:
        """Of the present phase, from 0 to 1."""

    def picture(self, result_so_far: Callable[[], Result]) -> None:
        """A result to show meanwhile. It is only built if it is called for."""

    def answer(self, unchecked: Result) -> None:
        """The whole result, while its check in OpenSees is pending. Its verdict cannot be "met"."""


def find_analysis(project: Project, name: str) -> Analysis:
    """Raises `InputError`, with the nearest name, if there is none."""
    analyses = {analysis.name: analysis for analysis in project.analyses}
    if name not in analyses:
        hint = suggestion(name, analyses) or f" It has: {', '.join(analyses) or 'none'}."
        raise InputError(f"The project has no analysis {quoted(name)}.{hint}")
    return analyses[name]


def run_analysis(project: Project, name: str, *, workers: int | None = None) -> Result:
    """Run the project's analysis of this name. Raises `InputError` if the project is not ready."""
    return run(project, find_analysis(project, name), Machines(workers))


def run(
    project: Project, analysis: Analysis, machines: Machines | None = None, observer: Observer | None = None
) -> Result:
    """Checks the project, runs the method and audits the model. Raises `Cancelled` soon after `machines` says so."""
    findings = [*model_findings(project), *analysis_findings(project, analysis)]
    refuse_errors(findings)
    observer = observer or Observer()
    study = _Study(project, analysis, machines or Machines(), observer)
    estimate = study.estimate()
    if study.is_check_pending:
        observer.answer(_with_findings(project, analysis, findings, study.concluded(estimate)))
        study.check_in_opensees()
    return _with_findings(project, analysis, findings, study.concluded(estimate))


def _with_findings(project: Project, analysis: Analysis, findings: Sequence[Finding], result: Result) -> Result:
    """With the doubts and warnings that the project shows without a run."""
    doubts = (*prior_doubts(project, analysis, findings), *result.doubts)
    result = result.changed(doubts=[doubt.changed(places=doubt.places or [analysis.name]) for doubt in doubts])
    standing = [doubt for doubt in result.doubts if not reasons_against(doubt, project.set_aside)]
    warnings = [finding for finding in findings if finding.severity == "warning" and not finding.doubt]
    return result.warned(*map(str, standing), *map(str, warnings))


class _Study(Run):
    """One run of one analysis. It opens the problems that the method asks for, and counts what they cost."""

    def __init__(self, project: Project, analysis: Analysis, machines: Machines, observer: Observer) -> None:
        fingerprint = project.fingerprint(analysis)
        self._method = method_of(analysis)
        self._project = project = self._method.model(project, analysis)
        self._analysis = analysis
        self._machines = machines
        self._observer = observer
        self._started = time.perf_counter()
        self._event = subject_of(project, analysis)
        states = self._event.limit_states
        names = names_of(self._event).union(*(names_of(entry.event) for entry in observed_for(project, analysis)))
        self._responses = names.intersection(project.response_dimensions)
        self._problems: list[Problem] = []  # those on the true model
        self._cross_check: CrossCheck | None = None
        self._comparison: Comparison | None = None
        self._workbook_warnings: list[str] = []
        self._sheet_values: SheetValues | None = None
        self._audit = RunAudit(analysis, self._model)
        self._context = {
            "analysis": analysis,
            "event": str(self._event),
            "limit_states": states,
            "systems": self._event.systems,
            "variables": project.variables,
            "definitions": project.definitions,
            "has_random_motion": bool(project.random_histories),
            "units": units_in_use(project, states),
            "g_unit": margin_unit(project, states[0]).symbol if len(states) == 1 else "",
            "fingerprint": fingerprint,
            "program": VERSION,
            "revision": REVISION,
        }

    def cancelled(self) -> bool:
        return self._machines.cancelled()

    def activity(self, text: str) -> None:
        self._observer.activity(text)

    def plan(self, text: str) -> None:
        self._observer.plan(text)

    def report(self, estimate_so_far: Callable[[], Estimate] | None, share: float) -> None:
        self._observer.progress(share)
        if estimate_so_far:
            self._observer.picture(lambda: self._result(estimate_so_far()))

    def _result(self, estimate: Estimate) -> Result:
        problems = self._problems
        evaluators = [problem.evaluator for problem in problems]
        return Result(
            **dict(estimate),
            **self._context,
            evaluations=sum(problem.evaluations for problem in problems),
            reused=sum(evaluator.reused for evaluator in evaluators if isinstance(evaluator, Pooled)),
            unsolved=dict(sum((problem.unsolved for problem in problems), Counter[str]())),
            unsolved_samples=tuple(problems[-1].unsolved_samples) if problems else (),
            cross_check=self._cross_check,
            audit=self._audit.audit,
            sheet_values=self._sheet_values,
            seconds=time.perf_counter() - self._started,
        )

    def _model(self, project: Project) -> Model | None:
        """What an engine is to solve. None for formulas alone, and for a structure without members."""
        if not self._responses or project.structure is None or not project.structure.has_members:
            return None
        if surrogate := self._analysis.surrogate:
            over_time = surrogate.predicts_histories
            in_parts = not over_time
            runs = surrogate.runs + surrogate.retraining_runs + surrogate.check_runs
        elif observed_for(project, self._analysis):
            over_time, runs = False, 0
            in_parts = True
        else:
            runs = self._method.histories_kept(self._analysis, len(self._responses))
            over_time = runs > 0
            in_parts = self._method.seeks_modes
        model = Model.of(
            project.written_out(), self._analysis.engine, self._responses, over_time=over_time, in_parts=in_parts
        )
        return model.with_room_for(runs)

    def _in_process(self, project: Project) -> Evaluator:
        """For what needs no engine."""
        structure = project.written_out().structure
        if self._responses and structure and structure.kind in DIRECT_EVALUATORS:
            return InProcess(DIRECT_EVALUATORS[structure.kind](structure, self._responses), self._machines.cancelled)
        return InProcess(NoStructure(), self._machines.cancelled)

    @contextmanager
    def _problem_of(self, project: Project, run: Run) -> Iterator[Problem]:
        model = self._model(project)
        if model and model.needs_compiling:
            self.activity(COMPILING)
        with evaluator_of(model, self._machines) if model else nullcontext(self._in_process(project)) as evaluator:
            space = Space(project, self._method.motion_form, self._analysis.seed, self._analysis.oldest_age)
            event = subject_of(project, self._analysis)
            envelopes = model.envelopes if model else {}
            problem = Problem(space, event, evaluator, run, envelopes, observed_for(project, self._analysis))
            problem.watchers.append(self._add_limited_steps)
            if isinstance(evaluator, Pooled):
                evaluator.on_progress = lambda points: run.report(None, problem.share_done(points))
            yield problem

    def _add_limited_steps(self, batch: Batch) -> None:
        """A step that is held against a limit is recorded as a response would be."""
        for state in self._event.limit_states:
            if state.response and state.response not in batch.values:
                batch.values[state.response] = state.response_in(batch.values) + np.zeros(batch.margins.shape[1])

    @contextmanager
    def _cross_checked(self, project: Project, problem: Problem) -> Iterator[None]:
        """On leaving, the first problem's samples nearest the limit state are kept for OpenSees."""
        model = self._model(project)
        is_wanted = self._analysis.engine == "builtin" and self._analysis.cross_check
        if not model or not is_wanted or self._cross_check:
            yield
            return
        nearest = NearestPoints(model.inputs, SAMPLES)
        problem.watchers.append(nearest)
        yield
        evaluator = problem.evaluator
        reused = getattr(evaluator, "reused", 0)
        self._comparison = Comparison.of(model, evaluator, nearest, self._responses)
        obstacle = self._comparison.obstacle
        self._cross_check = CrossCheck(obstacle=obstacle, is_pending=not obstacle)
        if isinstance(evaluator, Pooled):
            evaluator.reused = reused

    @property
    def is_check_pending(self) -> bool:
        return self._cross_check is not None and self._cross_check.is_pending

    def check_in_opensees(self) -> None:
        assert self._comparison is not None
        self.activity("The answer is known. Checking it in OpenSees.")
        self._cross_check = self._comparison.in_opensees(self._machines)

    @contextmanager
    def _workbook_checked(self, project: Project, problem: Problem) -> Iterator[None]:
        """The first problem's workbook is calculated in IronCalc too, before the method runs and after it."""
        workbook = project.written_out().structure
        if not isinstance(workbook, Workbook) or not self._responses or self._cross_check:
            yield
            return
        audit = WorkbookAudit(workbook, problem, gives_probability=self._analysis.gives_probability)
        with audit.around_the_run(self.cancelled):
            yield
        self._cross_check = audit.cross_check
        self._audit.doubts += audit.doubts()
        self._workbook_warnings = audit.warnings()

    def _audit_sizes(self, project: Project, problem: Problem) -> None:
        """Of the first problem, where points cost next to nothing."""
        is_cheap = not self._responses or isinstance(project.structure, Workbook)
        if is_cheap and problem is self._problems[0] and self._analysis.gives_probability:
            self._audit.doubts += redesign_doubts(project, problem, self._audit.doubts)

    def refuse_errors(self, project: Project) -> None:
        refuse_errors(model_findings(project))

    @contextmanager
    def open(self, project: Project, run: Run, audit_pf: float | None = None) -> Iterator[Problem]:
        """A problem whose runs count as the analysis's."""
        with self._problem_of(project, run) as problem:
            self._problems.append(problem)
            with self._cross_checked(project, problem), self._workbook_checked(project, problem):
                is_due = audit_pf is not None and not self._audit.has_seen_safe_points
                auditor = self._audit.auditor(project, problem) if is_due else None
                yield problem
                self._audit.note(auditor, audit_pf)
            self._audit_sizes(project, problem)

    def audit(self, project: Project, probability: float | None, where: str) -> None:
        with self._problem_of(project, self) as problem:
            self._audit.note(self._audit.auditor(project, problem), probability, where)

    def _recording(self, problem: Problem) -> Recording:
        frame = self._project.structure
        times = frame.procedure.instants * frame.procedure.time_step if isinstance(frame, Frame) else np.zeros(1)
        tracked = problem.evaluator.tracked if isinstance(problem.evaluator, Pooled) else ()
        return Recording(self._event.limit_states, times, len(tracked))

    def _apply_method(self, problem: Problem) -> Estimate:
        assert self._method.run is not None
        # What a recorder notes is of the prior, so its views would leave the observations out.
        recorders = [] if problem.observations else self._method.recorders(self._recording(problem), self._analysis)
        problem.watchers += recorders
        estimate = self._method.run(problem, self._analysis)
        problem.watchers = [watcher for watcher in problem.watchers if watcher not in recorders]
        recorded = {name: array for recorder in recorders for name, array in recorder.arrays().items()}
        return estimate.changed(arrays=estimate.arrays | recorded) if recorded else estimate

    def estimate(self) -> Estimate:
        project, analysis = self._project, self._analysis
        if self._method.run_family:
            assert isinstance(analysis, Varying)
            return self._method.run_family(Family(project, analysis, self, self), analysis)
        with self.open(project, self) as problem:
            auditor = self._audit.auditor(project, problem)
            if analysis.surrogate:
                model = self._model(project)
                estimate = run_on_surrogate(
                    project.written_out(), analysis, problem, model, self._machines.workers, self._apply_method
                )
            else:
                estimate = self._apply_method(problem)
            self._audit.after(auditor, estimate)
            self._sheet_values = sheet_values(project, problem, estimate)
        return estimate

    def concluded(self, estimate: Estimate) -> Result:
        """With all that the audit and the checks have found so far."""
        result = self._result(estimate)
        none_answered = result.unconverged and result.unconverged == result.evaluations
        if none_answered and COLLAPSES.isdisjoint(result.unsolved):
            warning = f"No sample gave an answer: {_causes(result)}. Correct the model."
            return self._result(Estimate(status="failed", warnings=(warning,)))
        check = self._cross_check or CrossCheck()
        result = result.doubted(*self._audit.doubts, *engine_doubts(check))
        return result.warned(*_warnings(result), *engine_warnings(check), *self._workbook_warnings)


def _causes(result: Result) -> str:
    return "; ".join(f"{cause} ({count:,})" for cause, count in result.unsolved.items())


def _warnings(result: Result) -> list[str]:
    pf = result.failure_probability
    if result.unconverged and (pf or result.variation) and result.analysis.gives_probability:
        told = f"{result.unconverged:,} of {result.evaluations or result.unconverged:,} samples gave no answer"
        bounds = ""
        if result.if_unconverged_safe is not None:
            bounds = (
                f", giving Pf = {pf:.3g}; if they were all safe, Pf would be about {result.if_unconverged_safe:.3g}"
            )
        return [f"{told}: {_causes(result)}. They count as failures{bounds}."]
    if pf and pf > 0.5 and not (result.variation or result.life):
        return ["Most samples fail. Check the limit state's sign and units: failure is g ≤ 0."]
    return []
