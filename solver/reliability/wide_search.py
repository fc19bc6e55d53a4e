"""A guard against failure regions that Markov chains never visit.

Chains follow the slope of g, which can lead away from the likeliest failure. Independent samples from a
widened normal distribution follow no slope; weighted, they give an unbiased Pf of their own. The guard is
sharp in a few dimensions and loses its power, harmlessly, in many.
"""

import math

import numpy as np

from solver.probability.designs import normal_blocks
from solver.project.results import Estimate
from solver.reliability.intervals import lognormal_interval
from solver.reliability.problem import Problem
from solver.values import Array

_CONTRADICTION = 2  # times the upper end of the interval


def _failures(problem: Problem, beta: float, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Each failed sample's part of Pf, and its margins. The samples lie about beta further out than usual."""
    variance = 1 + beta**2 / problem.dimension
    weights, failed_margins = [], []
    for z in normal_blocks("lhs", problem.dimension, count, rng):
        margins = problem.margins(math.sqrt(variance) * z)
        failed = problem.g(margins) <= 0
        log_ratio = problem.dimension * math.log(variance) - (variance - 1) * (z[:, failed] ** 2).sum(axis=0)
        weights.append(np.exp(log_ratio / 2) / count)
        failed_margins.append(margins[:, failed])
    return np.concatenate(weights), np.concatenate(failed_margins, axis=1)


def cross_checked(estimate: Estimate, problem: Problem, count: int, rng: np.random.Generator) -> Estimate:
    """The estimate itself if `count` wide samples do not contradict it, otherwise one from fresh wide samples."""
    assert estimate.beta is not None and estimate.interval is not None
    unsolved = problem.unsolved.copy(), problem.unsolved_samples.copy()
    for size in (count, 4 * count, 40 * count):  # a suspicion must survive two larger, fresh samples
        weights, margins = _failures(problem, estimate.beta, size, rng)
        probability = min(float(weights.sum()), 1.0)
        if probability <= _CONTRADICTION * estimate.interval[1]:
            problem.unsolved, problem.unsolved_samples = unsolved  # far-out samples that play no part in the answer
            return estimate
    concentration = float(((weights / weights.sum()) ** 2).sum())
    cov = math.sqrt(max(concentration - 1 / size, 0))
    warning = (
        f"The chains missed the likeliest way to fail and gave Pf = {estimate.failure_probability:.2g}, as the "
        f"plots show. The Pf reported comes from {size:,} widely spread samples instead. "
        "Confirm it by Monte Carlo, or give each failure mode its own limit state."
    )
    return estimate.changed(
        failure_probability=probability,
        interval=lognormal_interval(probability, cov, max(1 / concentration, 2)),
        cov=cov,
        if_unconverged_safe=min(weights[~np.isnan(margins[0])].sum(), 1) if problem.unsolved else None,
        shares=problem.shares((margins <= 0) @ weights, probability),
        warnings=[warning],
    )
