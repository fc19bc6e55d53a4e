"""A reliability problem as a method sees it: g of a point in standard normal space."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.core.errors import Cancelled
from solver.core.formulas.formula import formula
from solver.core.values import Array, Indices, Mask
from solver.execution.evaluator import Evaluation, Evaluator
from solver.execution.pooled import Pooled
from solver.model.events import FailureEvent
from solver.model.observed import Observed
from solver.reliability.modes import Modes
from solver.reliability.space import Space
from solver.results.details import UnsolvedSample
from solver.results.result import Estimate, Samples

# Limits on what a result keeps.
_MOST_UNSOLVED_SAMPLES = 200
_NUMBERS_OF_UNSOLVED_SAMPLES = 5000
_MOST_SAMPLES_OF_A_GROUP = 5000
_MOST_SAMPLE_NUMBERS = 2_000_000

# Values that replace the age or some variables: one for all points, or one for each.
Situation = Mapping[str, float | Array]


class Run:
    """What a method may tell and ask while it works. This one hears nothing."""

    def cancelled(self) -> bool:
        """Whether the user has asked to stop."""
        return False

    def activity(self, text: str) -> None:
        """What is going on while no sample is."""

    def plan(self, text: str) -> None:
        """A new phase begins: what it does, or is expected to cost."""

    def report(self, estimate_so_far: Callable[[], Estimate] | None, share: float) -> None:
        """The share of the phase that is done, and a way to build a picture of it."""


@dataclass(frozen=True)
class Batch:
    """Points that were evaluated together."""

    values: dict[str, Array]  # of the inputs and the responses
    evaluation: Evaluation
    margins: Array  # a row for each limit state
    u: Array | None = None  # the points in standard normal space, unless they came from a table


class Problem:
    """Points are columns. `margins` has a row for each limit state, NaN where there is no answer."""

    def __init__(
        self,
        space: Space,
        event: FailureEvent,
        evaluator: Evaluator,
        run: Run | None = None,
        envelopes: Mapping[str, tuple[str, ...]] | None = None,
        observations: Sequence[Observed] = (),
    ) -> None:
        """`envelopes` names the parts of each response that is the greatest of several that the evaluator gives."""
        self.envelopes = envelopes or {}
        self.observations = tuple(observations)  # only for the methods that say they take them
        self.space = space
        self.event = event
        self.evaluator = evaluator
        self.run = run or Run()
        self._formulas = {state.name: formula(state.margin) for state in event.limit_states}
        self.dimension = space.dimension
        self.evaluations = 0
        self.planned = 1.0  # the evaluations that the method expects to need in all
        self._begun = 0
        self.unsolved: Counter[str] = Counter()
        self.unsolved_samples: list[UnsolvedSample] = []
        self.watchers: list[Callable[[Batch], None]] = []

    @cached_property
    def modes(self) -> Modes:
        """The ways in which the event can happen."""
        return Modes(self.space, self.event, self.envelopes)

    def share_done(self, of_this_batch: int = 0) -> float:
        """Of the present phase, with so many points of the running batch."""
        return min((self.evaluations + of_this_batch - self._begun) / max(self.planned - self._begun, 1), 1.0)

    def expect(self, evaluations: float) -> None:
        """So many more evaluations are expected from now on."""
        self.planned = max(self.evaluations + evaluations, 1)

    def begin_phase(self, caption: str, evaluations: float) -> None:
        """Progress counts from nothing again."""
        self._begun = self.evaluations
        self.expect(evaluations)
        self.run.plan(caption)

    def report(self, estimate_so_far: Callable[[], Estimate] | None = None) -> None:
        """Tells the run of the progress. Raises `Cancelled` if it is to stop."""
        self.stop_if_cancelled()
        self.run.report(estimate_so_far, self.share_done())

    def stop_if_cancelled(self) -> None:
        """Raises `Cancelled`."""
        if self.run.cancelled():
            raise Cancelled

    def solve(self, u: Array, situation: Situation | None = None) -> Batch:
        """Runs the model at these points, counts the runs, and shows them to the watchers."""
        count = u.shape[1]
        values = self.space.to_physical(u)
        values |= {name: np.full(count, value, dtype=float) for name, value in (situation or {}).items()}
        evaluation = self.evaluator.evaluate(values, count)
        self.evaluations += count
        batch = replace(self.judged(values, evaluation, count), u=u)
        for watch in self.watchers:
            watch(batch)
        return batch

    def values_aside(self, u: Array) -> dict[str, Array]:
        """The variables and the responses at points of an audit, which count neither in Pf nor as model runs."""
        values = self.space.to_physical(u)
        return values | self.evaluator.evaluate(values, u.shape[1]).responses

    def margins_aside(self, u: Array) -> Array:
        """g of each limit state at such points."""
        values = self.values_aside(u)
        return np.array([margin(values) + np.zeros(u.shape[1]) for margin in self._formulas.values()])

    def foresee_gradient(self, u: Array, step: float) -> None:
        """This point is solved next, and probably then its neighbours. They may share its lanes, uncounted."""
        if isinstance(self.evaluator, Pooled):
            offered = min(u.size, 2 * self.evaluator.width)  # some variables may play no part in the structure
            neighbours = u[:, None] + step * np.eye(u.size, offered)
            self.evaluator.foresee(self.space.to_physical(neighbours))

    def margins(self, u: Array) -> Array:
        """g of each limit state at these points: (limit state, point)."""
        return self.solve(u).margins

    def margins_in_batches(self, u: Array) -> Array:
        """The same for any number of points, with progress reported on the way."""
        size = self.evaluator.batch_size
        parts = []
        for start in range(0, u.shape[1], size):
            parts.append(self.margins(u[:, start : start + size]))
            self.report()
        return np.hstack(parts)

    def parts(self, batch: Batch) -> Array:
        """A row for each part of the limit states, NaN where there is no answer."""
        return self.modes.of_parts(batch.values, batch.margins)

    def judged(self, values: dict[str, Array], evaluation: Evaluation, count: int) -> Batch:
        """Applies the limit states to responses. A point with any margin undefined has no answer, and is counted so."""
        values = values | evaluation.responses
        margins = np.empty((len(self._formulas), count))
        for row, (name, margin) in zip(margins, self._formulas.items(), strict=True):
            row[:] = evaluation.margins[name] if evaluation.margins else margin(values)
        if not np.isfinite(margins).all():
            undefined = {
                f"the formula of {name} was undefined or infinite": ~np.isfinite(row)
                for name, row in zip(self._formulas, margins, strict=True)
            }
            margins[:, self._count_unsolved(evaluation.unsolved | undefined, values, count)] = np.nan
        return Batch(values, evaluation, margins)

    def _count_unsolved(self, causes: dict[str, Mask], values: dict[str, Array], count: int) -> Mask:
        """Count each point under its first cause only."""
        counted = np.zeros(count, dtype=bool)
        names = self.space.variables
        for cause, points in causes.items():
            new = np.flatnonzero(points & ~counted)
            self.unsolved += Counter({cause: new.size})
            room = min(_MOST_UNSOLVED_SAMPLES, _NUMBERS_OF_UNSOLVED_SAMPLES // max(len(names), 1)) - len(
                self.unsolved_samples
            )
            for index in new[:room]:
                inputs = np.nan_to_num([values[name][index] for name in names])
                self.unsolved_samples.append(UnsolvedSample(cause=cause, values=inputs.tolist()))
            counted |= points
        return counted

    @contextmanager
    def exploring(self) -> Iterator[None]:
        """Points without an answer met in here play no part in Pf, and are not reported."""
        before = self.unsolved.copy(), self.unsolved_samples.copy()
        yield
        if self.unsolved.total() < self.evaluations:
            self.unsolved, self.unsolved_samples = before

    def scales(self, margins: Array) -> Array:
        """A spread of each row to divide it by, from an unconditional sample. That keeps which points fail."""
        solved = margins[:, ~np.isnan(margins[0])]
        if len(margins) == 1 or not solved.size:
            return np.ones(len(margins))
        low, middle = np.quantile(solved, [0.05, 0.5], axis=1)
        candidates = np.array([middle - low, np.ptp(solved, axis=1), np.abs(middle), np.ones_like(low)])
        return np.choose((candidates > 0).argmax(axis=0), candidates)

    def g(self, margins: Array, scales: Array | None = None) -> Array:
        """The event's margin; minus infinity, a failure, where there is no answer. Only its sign needs no scales."""
        if len(margins) == 1:
            return np.fmax(margins[0], -np.inf)
        scaled = margins if scales is None else margins / scales[:, None]
        return np.fmax(self.event.margin(dict(zip(self._formulas, scaled, strict=True))), -np.inf)

    def shares(self, failures_by_limit_state: Array, failures: float) -> dict[str, float]:
        """The share of the failures in which each limit state has failed. Empty if there is only one."""
        if len(self._formulas) == 1 or not failures:
            return {}
        return dict(zip(self._formulas, np.minimum(failures_by_limit_state / failures, 1), strict=True))

    def samples(self, u: Array, g: Array, group: Indices) -> Samples:
        """The points in physical values, for plots and export."""
        return Samples(self.space.table(u), np.where(g > -np.inf, g, np.nan), group)

    def samples_to_keep(self, groups: int) -> int:
        """How many points of each group a result keeps: at most about two million numbers in all."""
        return min(_MOST_SAMPLES_OF_A_GROUP, _MOST_SAMPLE_NUMBERS // (groups * max(len(self.space.variables), 1)))
