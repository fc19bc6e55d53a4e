"""A reliability problem as a method sees it: g of a point in standard normal space."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from solver.execution.evaluator import Evaluator
from solver.formulas.formula import formula
from solver.project.events import FailureEvent
from solver.project.project import Project
from solver.project.results import Estimate, Samples, UnsolvedSample
from solver.values import Array, Indices, Mask

# Told, whenever there is news, how to get the estimate so far.
Report = Callable[[Callable[[], Estimate]], None]
_NUMBERS_OF_UNSOLVED_SAMPLES = 5000


class Problem:
    """Points are columns. `margins` has a row for each limit state, NaN where there is no answer."""

    def __init__(self, project: Project, event: FailureEvent, evaluator: Evaluator) -> None:
        self._joint = project.joint_distribution()
        self._variables = [variable.name for variable in project.variables]
        self._formulas = {state.name: formula(state.margin) for state in event.limit_states}
        self._event = event
        self._evaluator = evaluator
        self.dimension = self._joint.dimension
        self.evaluations = 0
        self.planned = 1.0  # the evaluations that the method expects to need in all
        self.unsolved: Counter[str] = Counter()
        self.unsolved_samples: list[UnsolvedSample] = []

    @property
    def batch_size(self) -> int:
        return self._evaluator.batch_size

    def share_done(self, of_this_batch: int = 0) -> float:
        return min((self.evaluations + of_this_batch) / self.planned, 1.0)

    def margins(self, u: Array) -> Array:
        count = u.shape[1]
        values = self._joint.to_physical(u)
        evaluation = self._evaluator.evaluate(values, count)
        values |= evaluation.responses
        margins = np.empty((len(self._formulas), count))
        for row, margin in zip(margins, self._formulas.values(), strict=True):
            row[:] = margin(values)
        self.evaluations += count
        if not np.isfinite(margins).all():
            undefined = {
                f"the formula of {name} was undefined or infinite": ~np.isfinite(row)
                for name, row in zip(self._formulas, margins, strict=True)
            }
            margins[:, self._count_unsolved(evaluation.unsolved | undefined, values, count)] = np.nan
        return margins

    def _count_unsolved(self, causes: dict[str, Mask], values: dict[str, Array], count: int) -> Mask:
        """Count each point under its first cause only."""
        counted = np.zeros(count, dtype=bool)
        for cause, points in causes.items():
            new = np.flatnonzero(points & ~counted)
            self.unsolved += Counter({cause: new.size})
            room = min(200, _NUMBERS_OF_UNSOLVED_SAMPLES // len(self._variables)) - len(self.unsolved_samples)
            for index in new[:room]:
                inputs = np.nan_to_num([values[name][index] for name in self._variables])
                self.unsolved_samples.append(UnsolvedSample(cause=cause, values=inputs.tolist()))
            counted |= points
        return counted

    def scales(self, margins: Array) -> Array:
        """A spread of each limit state to divide it by, from an unconditional sample.

        Without it, a margin in metres would hide one in pascals, and Subset Simulation would never
        move towards the latter. Scaling does not change which points fail.
        """
        solved = margins[:, ~np.isnan(margins[0])]
        if len(margins) == 1 or not solved.size:
            return np.ones(len(margins))
        low, middle = np.quantile(solved, [0.05, 0.5], axis=1)
        candidates = np.array([middle - low, np.ptp(solved, axis=1), np.abs(middle), np.ones_like(low)])
        return np.choose((candidates > 0).argmax(axis=0), candidates)

    def g(self, margins: Array, scales: Array) -> Array:
        """The event's margin; minus infinity, a failure, where there is no answer."""
        if len(margins) == 1:
            return np.fmax(margins[0], -np.inf)
        return np.fmax(self._event.margin(dict(zip(self._formulas, margins / scales[:, None], strict=True))), -np.inf)

    def shares(self, failures_by_limit_state: Array, failures: float) -> dict[str, float]:
        if len(self._formulas) == 1 or not failures:
            return {}
        return dict(zip(self._formulas, np.minimum(failures_by_limit_state / failures, 1), strict=True))

    def samples(self, u: Array, g: Array, group: Indices) -> Samples:
        values = self._joint.to_physical(u)
        return Samples(np.array([values[name] for name in self._variables]), np.where(g > -np.inf, g, np.nan), group)

    def samples_to_keep(self, groups: int) -> int:
        """How many points of each group a result keeps: at most about two million numbers in all."""
        return min(5000, 2_000_000 // (groups * len(self._variables)))
