"""Design points: the places on g = 0 nearest the origin of standard normal space, found by SLSQP."""

from dataclasses import dataclass

import numpy as np

from solver.project.details import DesignPoint
from solver.reliability.problem import Problem
from solver.values import Array

STEP = 1e-4  # of finite differences
_ON_SURFACE, _PARALLEL = 1e-3, 0.02  # a distance, and the sine of the angle between the point and the normal
_SAME_DIRECTION = 0.9  # a cosine
_SCOUTS_PER_START = 10
_FARTHEST = 40.0


class _Abandoned(Exception):
    """The search met a place without an answer, or ran out of model runs."""


@dataclass(frozen=True)
class Found:
    u: Array
    alpha: Array  # the unit normal, towards failure
    slope: float  # of g along it

    @property
    def beta(self) -> float:
        return float(self.alpha @ self.u)


class Search:
    """`most_runs` is a cap on the problem's evaluations."""

    def __init__(self, problem: Problem, max_iterations: int, most_runs: float = np.inf) -> None:
        self._problem, self._max_iterations, self._most_runs = problem, max_iterations, most_runs
        self.found: list[Found] = []
        self._last: tuple[bytes, float] = b"", 0.0
        axes = np.eye(problem.dimension)
        margins = problem.margins(np.hstack([np.zeros((problem.dimension, 1)), STEP * axes]))
        slopes = np.linalg.norm(margins[:, 1:] - margins[:, :1], axis=1) / STEP
        # Each limit state in units of its own distance, as far as the origin can tell it.
        self._scales = np.where(slopes > 1e-3 * np.abs(margins[:, 0]), slopes, np.abs(margins[:, 0]) / 3)
        self._scales = np.where(self._scales > 0, self._scales, 1.0)
        self._side = -1.0 if self._scaled(margins[:, :1])[0] < 0 else 1.0

    def _scaled(self, margins: Array) -> Array:
        return self._problem.g(margins / self._scales[:, None])

    def g(self, u: Array) -> Array:
        if self._problem.evaluations + u.shape[1] > self._most_runs:
            raise _Abandoned
        return self._scaled(self._problem.margins(u))

    def _at(self, u: Array) -> float:
        if not np.linalg.norm(u) < 1e6:
            raise _Abandoned
        if self._last[0] != u.tobytes():
            self._last = u.tobytes(), max(self.g(u[:, None]).item(), -_FARTHEST)
        return self._last[1]

    def _gradient(self, u: Array) -> Array:
        self._problem.report()
        beside = self.g(u[:, None] + STEP * np.eye(u.size))
        if not np.isfinite(beside).all():
            raise _Abandoned
        return (beside - self._at(u)) / STEP

    def start_from(self, start: Array) -> None:
        from scipy.optimize import minimize  # slow to import

        side = self._side
        try:
            u = minimize(
                lambda u: (u @ u / 2, u),
                start,
                jac=True,
                method="SLSQP",
                bounds=[(-_FARTHEST, _FARTHEST)] * start.size,
                constraints={
                    "type": "ineq",
                    "fun": lambda u: -side * self._at(u),
                    "jac": lambda u: -side * self._gradient(u),
                },
                options={"maxiter": self._max_iterations, "ftol": 1e-6},
            ).x
            g, gradient = self._at(u), self._gradient(u)
        except _Abandoned:
            return
        slope = float(np.linalg.norm(gradient))
        if not abs(g) < _ON_SURFACE * slope:
            return
        alpha = -gradient / slope
        is_parallel = np.linalg.norm(u - (alpha @ u) * alpha) <= _PARALLEL * np.linalg.norm(u) + _ON_SURFACE
        if is_parallel and side * (alpha @ u) > -_ON_SURFACE:
            self._keep(Found(u + alpha * g / slope, alpha, slope))

    def _keep(self, new: Found) -> None:
        kept: list[Found] = []
        for point in sorted([*self.found, new], key=lambda it: abs(it.beta)):
            if all(point.alpha @ other.alpha < 0.98 for other in kept):
                kept.append(point)
        self.found = kept

    def explore(self, starts: int, rng: np.random.Generator) -> None:
        """From the origin, then from the lowest of scattered scouts that lie in no direction tried so far."""
        self.start_from(np.zeros(self._problem.dimension))
        if starts == 1:
            return
        directions = rng.standard_normal((self._problem.dimension, _SCOUTS_PER_START * starts))
        directions = np.hstack([directions, *(-it.alpha[:, None] * self._side for it in self.found)])
        directions /= np.linalg.norm(directions, axis=0)
        radius = 1.2 * max([abs(it.beta) for it in self.found] or [3]) + 0.3
        g, tried = self._side * self.g(radius * directions), list[Array]()
        for direction in directions.T[np.argsort(np.where(np.isfinite(g), g, np.inf))]:
            known = [*tried, *(self._side * it.alpha for it in self.found)]
            if len(tried) < starts - 1 and all(direction @ other < _SAME_DIRECTION for other in known):
                tried.append(direction)
                self.start_from(radius * direction)

    def records(self) -> tuple[DesignPoint, ...]:
        space, records = self._problem.space, []
        for point in self.found:
            values = {name: it.item() for name, it in space.to_physical(point.u[:, None]).items()}
            alphas = dict(zip(space.coordinates, space.joint.importance(point.alpha).tolist(), strict=True))
            records.append(DesignPoint(beta=point.beta, values=values, alphas=alphas))
        return tuple(records)
