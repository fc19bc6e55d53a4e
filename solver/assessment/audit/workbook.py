"""The audit of a workbook: IronCalc calculates it too, before the run and then near the limit state."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np

from solver.assessment.audit.sides import sample_doubts
from solver.core.errors import InputError, listed
from solver.core.values import Array
from solver.execution.direct import cell_numbers
from solver.execution.pool import Lost, Task, WorkerError
from solver.execution.processes import WorkerPool
from solver.model.structure.workbook import Workbook
from solver.reliability.problem import Problem
from solver.reliability.recorders import NearestPoints
from solver.results.details import CrossCheck
from solver.results.doubts import MAX_PLACES, Doubt
from solver.workbook.addresses import CellFault
from solver.workbook.comparison import Comparison, NoComparison
from solver.workbook.recalculation import Recalculator

ENGINE = "IronCalc"

# Habit, not theory.
_POINTS_BEFORE = 8
_POINTS_NEAR_LIMIT = 4  # for each limit state
_POINTS_FOR_SIDES = 200
_SPREAD = 2.0  # of those points, in standard deviations, so that they take the branches that failures take
_RANDOM_DIRECTIONS = 200  # in which caught errors are looked for, beside those of the single variables
_DISTANCES = (1, 2, 3, 4, 5)  # along each, in standard deviations


def _ask(pool: WorkerPool, *arguments: Any) -> Any:
    try:
        ((_, answer),) = pool.completed(deque([Task(arguments)]))
    except WorkerError:
        raise NoComparison("it cannot open the workbook, or is not installed") from None
    if isinstance(answer, Lost):
        raise NoComparison(answer.cause)
    return answer


class WorkbookAudit:
    """Of one problem. Its points count neither in Pf nor as model runs."""

    def __init__(self, workbook: Workbook, problem: Problem, *, gives_probability: bool) -> None:
        self._workbook = workbook
        self._problem = problem
        self._gives_probability = gives_probability
        self._comparison: Comparison | None = None
        self.cross_check = CrossCheck(engine=ENGINE)

    def _spread_points(self, count: int) -> dict[str, Array]:
        u = _SPREAD * np.random.default_rng(0).standard_normal((self._problem.dimension, count))
        return self._problem.space.to_physical(u)

    def _compare(self, pool: WorkerPool, values: Mapping[str, Array], count: int) -> None:
        if self.cross_check.obstacle or not count:
            return
        calculation = self._workbook.calculation
        settings = calculation.setting(cell_numbers(self._workbook, values, count)).T
        settings = settings[np.isfinite(settings).all(axis=1)]
        try:
            self._comparison = self._comparison or Comparison(calculation, partial(_ask, pool))
            for setting in settings:
                self._comparison.compare(setting)
        except NoComparison as cause:
            self.cross_check = CrossCheck(engine=ENGINE, obstacle=str(cause))
        except CellFault as fault:
            raise InputError(f"Workbook: {fault}") from None
        else:
            samples = self.cross_check.samples + len(settings)
            self.cross_check = CrossCheck(engine=ENGINE, samples=samples, cells=len(self._comparison.cells))

    @contextmanager
    def around_the_run(self, cancelled: Callable[[], bool]) -> Iterator[None]:
        """Raises an `InputError` that names the first cell in which the engines differ."""
        self._problem.run.activity(f"Checking the workbook in {ENGINE}.")
        with closing(WorkerPool(partial(Recalculator, self._workbook.file_bytes), 1, cancelled)) as pool:
            self._compare(pool, self._spread_points(_POINTS_BEFORE), _POINTS_BEFORE)
            self._problem.run.activity("")
            nearest = NearestPoints(sorted(self._workbook.names_used()), _POINTS_NEAR_LIMIT)
            self._problem.watchers.append(nearest)
            yield
            self._compare(pool, *nearest.points())

    def _caught_error_doubts(self) -> list[Doubt]:
        """An error often means that the structure has failed, as when no root is real. IFERROR can hide that."""
        calculation = self._workbook.calculation
        if not any(compiled.guarded for compiled in calculation.compiled_formulas):
            return []
        axes = np.eye(self._problem.dimension)
        directions = np.hstack([axes, -axes, np.random.default_rng(0).standard_normal((len(axes), _RANDOM_DIRECTIONS))])
        directions /= np.linalg.norm(directions, axis=0)
        u = np.hstack([distance * directions for distance in _DISTANCES])
        values = self._problem.space.to_physical(u)
        is_safe = self._problem.g(self._problem.margins_aside(u)) > 0
        caught = calculation.caught_errors(calculation.setting(cell_numbers(self._workbook, values, u.shape[1])))
        cells = [str(cell) for cell, samples in caught.items() if (samples & is_safe).any()]
        if not cells:
            return []
        text = f"In {listed(cells, 5)}, IFERROR or IFNA hides an error in samples that then count as safe."
        advice = "If that error means failure, take the function out in Excel: such samples then count as failures."
        return [Doubt(kind="hidden_error", places=cells[:MAX_PLACES], text=text, advice=advice)]

    def doubts(self) -> list[Doubt]:
        """About a comparison that could not be made, limits on the wrong side, and hidden errors."""
        doubts = []
        if obstacle := self.cross_check.obstacle:
            text = f"{ENGINE} could not check the workbook at other inputs than the saved ones: {obstacle}."
            advice = "Export the workbook at the likeliest failure, and compare its outputs in Excel with the report's."
            doubts.append(Doubt(kind="workbook_unchecked", places=["Workbook"], text=text, advice=advice))
        if self._gives_probability:
            values = self._spread_points(_POINTS_FOR_SIDES)
            values |= self._problem.evaluator.evaluate(values, _POINTS_FOR_SIDES).responses
            doubts += sample_doubts(self._workbook, self._problem.event.limit_states, values)
            doubts += self._caught_error_doubts()
        return doubts

    def warnings(self) -> list[str]:
        """About cells that only Excel's saved values vouch for."""
        if self._comparison is None or not self._comparison.passed_over or self.cross_check.obstacle:
            return []
        cells = listed([str(formula.area) for formula in self._comparison.passed_over], 5)
        return [f"{ENGINE} misses Excel's saved value of {cells}, so that is checked only at the saved inputs."]
