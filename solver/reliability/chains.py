"""Markov chains in standard normal space that stay below a threshold of g. All chains step together."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from solver.reliability.problem import Problem
from solver.values import Array, Indices

TARGET_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class Population:
    """Points as columns, each with the index of the first-level sample that it descends from."""

    u: Array
    margins: Array
    g: Array
    ancestors: Indices

    def __len__(self) -> int:
        return self.g.size

    def __getitem__(self, chosen: Indices) -> "Population":
        return Population(*(array.take(chosen, axis=-1) for array in vars(self).values()))

    @staticmethod
    def joined(parts: "list[Population]") -> "Population":
        fields = zip(*(vars(part).values() for part in parts), strict=True)
        return Population(*(np.concatenate(arrays, axis=-1) for arrays in fields))


class Sampler(Protocol):
    def start_level(self) -> None: ...

    def propose(self, u: Array, rng: np.random.Generator) -> Array:
        """Candidates from a kernel that leaves the standard normal distribution unchanged."""

    def learn(self, acceptance: float) -> None: ...


class AdaptiveConditional:
    """v = sqrt(1 - s^2) u + s N(0, 1), with s tuned towards 44 % acceptance (Papaioannou et al. 2015)."""

    def __init__(self) -> None:
        self._step = 0.6
        self._updates = 0

    def start_level(self) -> None:
        self._updates = 0

    def propose(self, u: Array, rng: np.random.Generator) -> Array:
        return math.sqrt(1 - self._step**2) * u + self._step * rng.standard_normal(u.shape)

    def learn(self, acceptance: float) -> None:
        self._updates += 1
        self._step = min(1.0, self._step * math.exp((acceptance - TARGET_ACCEPTANCE) / math.sqrt(self._updates)))


@dataclass(frozen=True)
class ModifiedMetropolis:
    """A random walk accepted or refused in each component on its own (Au and Beck 2001)."""

    spread: float

    def start_level(self) -> None:
        pass

    def propose(self, u: Array, rng: np.random.Generator) -> Array:
        walked = u + self.spread * rng.standard_normal(u.shape)
        return np.where(2 * rng.standard_exponential(u.shape) > walked**2 - u**2, walked, u)

    def learn(self, acceptance: float) -> None:
        pass


@dataclass
class Chains:
    problem: Problem
    scales: Array
    sampler: Sampler
    rng: np.random.Generator

    def step(self, current: Population, threshold: float) -> tuple[Population, int]:
        """The next states, and how many moved. A refused chain repeats its state: redrawing would bias it."""
        candidates = self.sampler.propose(current.u, self.rng)
        changed = np.flatnonzero((candidates != current.u).any(axis=0))
        if not changed.size:
            return current, 0
        margins = self.problem.margins(candidates.take(changed, axis=1))
        g = self.problem.g(margins, self.scales)
        inside = g <= threshold
        moved = changed[inside]
        following = Population(current.u.copy(), current.margins.copy(), current.g.copy(), current.ancestors)
        following.u[:, moved] = candidates[:, moved]
        following.margins[:, moved] = margins[:, inside]
        following.g[moved] = g[inside]
        self.sampler.learn(moved.size / len(current))
        return following, moved.size


def autocorrelation(g: Array, chains: int, most_lags: int = 20) -> tuple[float, ...]:
    """Of g along the chains, from lag 0. `g` is ordered step by step, so a lag is a shift by `chains`."""
    solved = np.isfinite(g)
    if not solved.any() or np.ptp(g[solved]) == 0:
        return ()
    deviation = np.where(solved, g - g[solved].mean(), 0.0)
    deviation /= np.abs(deviation).max()
    shifts = range(0, min(g.size, chains * (most_lags + 1)), chains)
    covariances = [deviation[shift:] @ deviation[: g.size - shift] / (g.size - shift) for shift in shifts]
    return tuple(round(float(covariance / covariances[0]), 4) for covariance in covariances)
