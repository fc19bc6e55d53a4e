"""FORM, and SORM by Hohenbichler and Rackwitz's formula. Both are checked by a little importance sampling."""

from itertools import combinations

import numpy as np
from scipy.linalg import null_space
from scipy.special import log_ndtr, ndtr

from solver.project.analyses import Form, Sorm
from solver.project.details import Opinion
from solver.project.results import Estimate
from solver.reliability.design_points import Found, Search
from solver.reliability.importance import Tally
from solver.reliability.mixtures import about_points
from solver.reliability.problem import Problem

_CURVATURE_STEP = 0.05
_MATTERS = 0.05  # another design point's Pf, as a share of the first's
_TOLERATED = 1.2  # a factor on Pf beyond the check's interval
_NOT_CONVERGED = (
    "The search for the design point did not converge, so there is no answer. g may have a kink, a plateau or "
    "no failure region. Allow more iterations, or use Automatic."
)


def _second_order(search: Search, point: Found) -> float | None:
    """None where the surface curves towards the origin too sharply for the formula."""
    tangents, step = null_space(point.alpha[None]).T, _CURVATURE_STEP
    pairs = list(combinations(range(len(tangents)), 2))
    ways = np.array([*tangents, *(tangents[i] + tangents[j] for i, j in pairs)]).reshape(-1, point.u.size).T
    g = search.g(point.u[:, None] + step * np.hstack([ways, -ways, np.zeros((point.u.size, 1))]))
    if not np.isfinite(g).all():
        return None
    bends = (g[:-1].reshape(2, -1).sum(axis=0) - 2 * g[-1]) / (step**2 * point.slope)
    hessian = np.diag(bends[: len(tangents)])
    for (i, j), both in zip(pairs, bends[len(tangents) :], strict=True):
        hessian[i, j] = hessian[j, i] = (both - bends[i] - bends[j]) / 2
    beta, side = abs(point.beta), np.copysign(1, point.beta)
    factors = 1 + side * np.linalg.eigvalsh(hessian) * np.exp(-(beta**2) / 2 - log_ndtr(-beta)) / np.sqrt(2 * np.pi)
    if (factors < 0.05).any() or not 0 < (far_side := ndtr(-beta) / np.sqrt(factors.prod())) < 1:
        return None
    return float(far_side if side > 0 else 1 - far_side)


def _other_regions(points: list[Found]) -> list[str]:
    others = [it for it in points[1:] if ndtr(-abs(it.beta)) > _MATTERS * ndtr(-abs(points[0].beta))]
    if not others:
        return []
    return [
        f"There are {len(others) + 1} ways to fail, at β = {', '.join(f'{it.beta:.2f}' for it in (points[0], *others))}"
        f". This answer counts only the first; together they give up to Pf = "
        f"{min(sum(ndtr(-it.beta) for it in points), 1):.3g}. Use Automatic or importance sampling."
    ]


def _checked(estimate: Estimate, problem: Problem, points: list[Found], count: int, seed: int) -> Estimate:
    """The approximation has no scatter of its own: its interval is the check's, widened to hold it."""
    tally, probability = Tally(problem), estimate.failure_probability
    assert probability is not None
    centres = [it.u for it in points if it.beta > 0] or [np.zeros(problem.dimension)]
    tally.draw(about_points(np.array(centres)), count, np.random.default_rng([seed, 1]))
    if not tally.probability:
        return estimate.warned(f"None of {count:,} samples about the design point failed. Use Automatic.")
    low, high = tally.interval
    estimate = estimate.changed(
        interval=(min(low, probability), max(high, probability)),
        opinions=(*estimate.opinions, tally.opinion("Importance sampling, as a check")),
    )
    if low / _TOLERATED <= probability <= high * _TOLERATED:
        return estimate
    return estimate.warned(
        f"A check by {count:,} samples gives Pf = {tally.probability:.2g} ({low:.2g} to {high:.2g}), so the "
        "approximation is poor for this limit state. Use Automatic or importance sampling."
    )


def form(problem: Problem, options: Form | Sorm) -> Estimate:
    problem.expect(12 * options.starts * (problem.dimension + 1) + options.check_samples)
    with problem.exploring():
        search = Search(problem, options.max_iterations)
        search.explore(options.starts, np.random.default_rng(options.seed))
        if not search.found or not (probability := float(ndtr(-search.found[0].beta))):
            return Estimate(status="failed", warnings=(_NOT_CONVERGED,))
        opinions = [Opinion(method="FORM", probability=probability)]
        if isinstance(options, Sorm):
            if not (corrected := _second_order(search, search.found[0])):
                cause = "The limit state curves too sharply at the design point for SORM. Use Automatic."
                return Estimate(status="failed", warnings=(cause,), design_points=search.records())
            opinions.append(Opinion(method="SORM", probability=corrected))
    estimate = Estimate(
        status="completed",
        failure_probability=opinions[-1].probability,
        design_points=search.records(),
        opinions=tuple(opinions),
        warnings=tuple(_other_regions(search.found)),
    )
    if not options.check_samples:
        return estimate.warned("No sampling checked this approximation, so its error is not known.")
    problem.expect(options.check_samples)
    return _checked(estimate, problem, search.found, options.check_samples, options.seed)
