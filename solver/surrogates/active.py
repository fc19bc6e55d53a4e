"""Kriging that picks its own runs (after Echard et al. 2011, with the stopping rule of Schöbi et al. 2017).

Each round descends on g - 2 sigma, which finds every place that may fail, and runs a batch of the points whose
sign is most in doubt. It stops when beta for g - 2 sigma and for g + 2 sigma are close, twice running.
"""

from collections.abc import Callable, Mapping
from contextlib import closing

import numpy as np
from scipy.special import ndtr

from solver.execution.batches import InProcess
from solver.execution.evaluator import Evaluation
from solver.execution.pool import answers
from solver.execution.processes import WorkerPool
from solver.probability.designs import latin_hypercube
from solver.project.details import Lesson
from solver.project.results import reliability_index
from solver.surrogates.kriging import Kriging
from solver.surrogates.learner import Pairs, Weights, squared_distances
from solver.surrogates.regression import Regression
from solver.surrogates.tail import Tail
from solver.surrogates.task import Runs, Task, Trained, prefixed, require_enough, scaling, scores
from solver.values import Array

_BATCH = 8
_POPULATION = 4000  # a level
_SIGMAS = 2
_CLOSE = 0.02  # the gap between the bounds on beta, over beta
_FIRST_SPREAD = 2.0  # the first design reaches this much further than the variables do


def _fitter() -> Callable[[Array, Pairs], Weights]:
    return lambda start, pairs: Kriging().fit(start, pairs, pairs.first(0))


class _Doubting:
    """An evaluator of g - 2 sigma."""

    batch_size = 512

    def __init__(self, task: Task, arrays: dict[str, Array]) -> None:
        self._task, self.model = task, Regression(task, arrays)
        self._factors = [Kriging.factor(it) for it in self.model.weights]

    def margins(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """Of each limit state, with its standard deviation."""
        x, outputs = self.model.standardised(values), self.model.predict(values)
        margins, variances = self._task.margins(values, outputs), 0.0
        for row, (weights, factor) in enumerate(zip(self.model.weights, self._factors, strict=True)):
            shifted = outputs.copy()
            shifted[row] += self.model.output_scaling[1, row] * Kriging().deviation(weights, factor, x)
            variances = variances + (self._task.margins(values, shifted) - margins) ** 2
        return margins, np.nan_to_num(np.sqrt(variances))

    def evaluate(self, values: Mapping[str, Array], count: int) -> Evaluation:
        margins, deviations = self.margins(values)
        names = (state.name for state in self._task.truth.event.limit_states)
        return Evaluation(margins=dict(zip(names, margins - _SIGMAS * deviations, strict=True)))


def _next_points(x: Array, worth: Array, taken: Array, count: int) -> list[int]:
    """Greedily, each time the most doubtful point that is also far from all run or chosen so far."""
    distances, chosen = squared_distances(x, taken).min(axis=1), []
    for _ in range(count):
        chosen.append(int((worth * np.sqrt(distances)).argmax()))
        distances = np.minimum(distances, squared_distances(x, x[chosen[-1:]])[:, 0])
    return chosen


def _assessed(task: Task, doubting: _Doubting, runs: Runs, rng: np.random.Generator) -> tuple[Lesson, Array]:
    """Pf with its bounds, and the next batch."""
    problem = task.problem_on(InProcess(doubting, task.truth.run.cancelled))
    tail = Tail.of(problem, _POPULATION, rng)
    near = np.arange(tail.g.size) < max(np.searchsorted(tail.g, 0, side="right"), 500)
    values, weights = problem.space.to_physical(tail.u[:, near]), tail.weights[near]
    margins, deviations = doubting.margins(values)
    low, g, high = (problem.g(margins + side * _SIGMAS * deviations, tail.scales) for side in (-1, 0, 1))
    with np.errstate(all="ignore"):
        doubt = np.nan_to_num(ndtr(-2 * _SIGMAS * np.abs(g) / (high - low))) + 1e-12
    x, taken = doubting.model.standardised(values), doubting.model.standardised(runs.values)
    count = min(_BATCH, task.options.runs - len(runs))
    least, probability, most = (min(float(weights[it <= 0].sum()), 1) for it in (high, g, low))
    lesson = Lesson(runs=len(runs), probability=probability, interval=(least, most))
    return lesson, tail.u[:, near][:, _next_points(x, doubt, taken, count)]


def is_settled(lesson: Lesson) -> bool:
    assert lesson.interval is not None
    high, low = map(reliability_index, lesson.interval)
    if high is None or low is None:
        return lesson.interval[0] > 1 - 1e-9
    return high - low < _CLOSE * max(abs(low), 1)


def train_actively(task: Task) -> Trained:
    truth, rng = task.truth, task.rng(3)
    count = min(_BATCH * -(-max(2 * len(task.features) + 4, 24) // _BATCH), task.options.runs)
    truth.begin_phase("Choosing model runs near the limit state.", task.options.runs)
    runs = require_enough(task.run_at(_FIRST_SPREAD * latin_hypercube(truth.dimension, count, rng)))
    arrays = {"scaling/inputs": scaling(task.inputs(runs.values)) * [[1], [1 / _FIRST_SPREAD]]}
    arrays["scaling/outputs"], lessons = scaling(runs.outputs[:, runs.solved].T), list[Lesson]()
    with closing(WorkerPool(_fitter, min(task.workers, len(task.outputs)), truth.run.cancelled, patient=True)) as pool:
        while True:
            x = Regression(task, arrays).standardised(runs.values)
            y = (runs.outputs.T - arrays["scaling/outputs"][0]) / arrays["scaling/outputs"][1]
            # Starting from the last fit is quick; starting anew now and then escapes a poor early optimum.
            starts = [arrays[f"model/{row}/theta"] if len(lessons) % 3 else np.empty(0) for row in range(y.shape[1])]
            fits = [
                (start, Pairs(x[runs.solved], column[runs.solved])) for start, column in zip(starts, y.T, strict=True)
            ]
            for row, weights in enumerate(answers(pool, fits)):
                arrays |= prefixed(f"model/{row}/", weights)
            lesson, points = _assessed(task, _Doubting(task, arrays), runs, rng)
            lessons.append(lesson)
            task.show(task.record(runs, lessons=lessons), len(runs) / task.options.runs)
            if not points.size or (len(lessons) > 1 and all(map(is_settled, lessons[-2:]))):
                break
            runs = runs.joined(task.run_at(points))
    predicted, none = Regression(task, arrays).predict(runs.values), np.zeros(len(runs), dtype=bool)
    found = scores(list(task.outputs), runs.outputs, predicted, runs.solved, none)
    arrays |= {} if runs.solved.all() else {"design/inputs": x, "design/is_lost": ~runs.solved}
    return Trained(task.record(runs, lessons=lessons, scores=found), arrays | task.run_arrays(runs, predicted, none))
