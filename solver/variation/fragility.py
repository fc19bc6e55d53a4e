"""Fragility by multiple stripes (Baker 2015): Pf at several intensities, a lognormal fit, and the annual risk."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from solver.probability.designs import normal_blocks
from solver.project.analyses import Fragility
from solver.project.details import Curve, Station
from solver.project.results import Estimate
from solver.reliability.intervals import binomial_interval
from solver.values import Array, Mask
from solver.variation.family import Family

YEARS = 50
_RESAMPLES = 300
_MOST_LIMIT_STATES = 8
_SLOPES = 0.1, 50.0  # 1 / dispersion


def lognormal_fits(intensities: Array, failures: Array, samples: int) -> tuple[Array, Array]:
    """ln(median) and dispersion of greatest binomial likelihood, for each row of failures. By Fisher's scoring."""
    centre = np.log(intensities).mean()
    design = np.array([np.ones(intensities.size), np.log(intensities) - centre])
    line = ndtri((failures + 0.5) / (samples + 1)) @ np.linalg.pinv(design)
    for _ in range(40):
        z = np.clip(line @ design, -8, 8)
        density = np.exp(-(z**2) / 2) / math.sqrt(math.tau)
        odds = density / np.exp(log_ndtr(z) + log_ndtr(-z))
        information = np.einsum("rs,is,js->rij", samples * odds * density, design, design) + 1e-9 * np.eye(2)
        score = (odds * (failures - samples * ndtr(z))) @ design.T
        line += np.clip(np.linalg.solve(information, score[..., None])[..., 0], -1, 1)
        line[:, 1] = np.clip(line[:, 1], *_SLOPES)
    return centre - line[:, 0] / line[:, 1], 1 / line[:, 1]


def hazard_slices(hazard: Array) -> tuple[Array, Array]:
    """Intensities, and the annual rate of each. Linear in logarithms; the last stands for all beyond the curve."""
    log_intensity, log_rate = np.log(hazard).T
    edges = np.linspace(log_intensity[0], log_intensity[-1], 801)
    exceeded = np.exp(np.interp(edges, log_intensity, log_rate))
    return np.exp(np.append((edges[1:] + edges[:-1]) / 2, edges[-1])), np.append(-np.diff(exceeded), exceeded[-1])


def within(years: float, annual: float) -> float:
    return -math.expm1(years * math.log1p(-min(annual, 1 - 1e-16)))


def _stations(intensities: Array, failed: Mask) -> tuple[Station, ...]:
    count = failed.shape[1]
    return tuple(
        Station(value=value, probability=failures / count, interval=binomial_interval(failures, count))
        for value, failures in zip(intensities.tolist(), failed.sum(axis=1).tolist(), strict=True)
    )


def _curve(name: str, intensities: Array, failed: Mask, hazard: Array, rng: np.random.Generator) -> Curve:
    """`failed` is (stripe, sample). All stripes share their samples, so the band resamples whole columns."""
    curve, count, failures = Curve(name=name, stations=_stations(intensities, failed)), failed.shape[1], failed.sum(1)
    if ((failures > 0) & (failures < count)).sum() < 2 or failures[-1] <= failures[0]:
        return curve
    drawn = rng.multinomial(count, np.full(count, 1 / count), _RESAMPLES) @ failed.T
    log_medians, dispersions = lognormal_fits(intensities, np.vstack([failures, drawn]), count)

    def fits(at: Array) -> Array:
        return ndtr((np.log(at) - log_medians[:, None]) / dispersions[:, None])

    grid = np.linspace(0, 1.15 * intensities[-1], 61)[1:]
    band = np.vstack([grid, np.quantile(fits(grid)[1:], [0.025, 0.975], axis=0)]).T.tolist()
    curve = curve.changed(median=math.exp(min(log_medians[0], 200)), dispersion=dispersions[0], band=band)
    if not hazard.size:
        return curve
    levels, rates = hazard_slices(hazard)
    annual = -np.expm1(-fits(levels) @ rates)
    interval = np.quantile(annual[1:], [0.025, 0.975]).tolist()
    return curve.changed(annual=Station(value=1, probability=annual[0], interval=interval))


def _doubts(curve: Curve, samples: int, hazard: Array) -> list[str]:
    if curve.median is None or curve.dispersion is None:
        return ["No lognormal curve can be fitted: Pf must rise, and lie between 0 and 1 at two intensities or more."]
    median, dispersion, doubts = curve.median, curve.dispersion, []
    values, seen = np.transpose([(it.value, it.probability) for it in curve.stations])
    fit = ndtr(np.log(values / median) / dispersion)
    if (np.abs(seen - fit) > 4 * np.sqrt(fit * (1 - fit) / samples) + 2 / samples).any():
        doubts.append("The lognormal curve misses some of the points by more than their scatter. Check the plot.")
    if hazard.size and curve.annual and curve.annual.probability:
        levels, rates = hazard_slices(hazard)
        risks = ndtr(np.log(levels / median) / dispersion) * rates
        if risks[0] > 0.02 * risks[:-1].max():
            doubts.append("Intensities below the hazard curve's first would add to Pf. Extend the curve downward.")
        if (rates[-1] - risks[-1]) > 0.1 * risks.sum():
            doubts.append("Intensities beyond the hazard curve's last may add much to Pf. Extend the curve upward.")
        if risks[(levels < values[0]) | (levels > values[-1])].sum() > 0.5 * risks.sum():
            doubts.append("Most of the risk comes from intensities that were not run, and so rests on the fit alone.")
    return doubts


def fragility(family: Family, options: Fragility) -> Estimate:
    intensities, stripes = np.linspace(*sorted((options.first, options.last)), options.steps), list[list[Mask]]()
    for intensity in reversed(intensities.tolist()):  # the engines are compared at the first, the most severe
        with family.problem_at(intensity) as problem:
            problem.expect(options.samples)
            blocks = normal_blocks("lhs", problem.dimension, options.samples, np.random.default_rng(options.seed))
            margins = np.hstack([problem.margins(block) for block in blocks])
            states = [it.name for it in problem.event.limit_states][:_MOST_LIMIT_STATES] if len(margins) > 1 else []
            stripes.insert(0, [problem.g(margins) <= 0, *~(margins[: len(states)] > 0)])
        so_far = Curve(name=family.event, stations=_stations(intensities[-len(stripes) :], np.array(stripes)[:, 0]))
        family.show(lambda curve=so_far: Estimate(status="running", variation=family.variation.changed(curves=[curve])))  # type: ignore[misc]
    rng, hazard = np.random.default_rng(options.seed), np.array(options.hazard)
    curves = [
        _curve(name, intensities, failed, hazard, rng)
        for name, failed in zip([family.event, *states], np.swapaxes(stripes, 0, 1), strict=True)
    ]
    estimate = Estimate(
        status="completed" if curves[0].median else "not_reached",
        variation=family.variation.changed(curves=curves),
        warnings=tuple(_doubts(curves[0], options.samples, hazard)),
    )
    if not ((annual := curves[0].annual) and annual.probability and annual.interval):
        return estimate
    return estimate.changed(
        failure_probability=within(YEARS, annual.probability), interval=[within(YEARS, it) for it in annual.interval]
    )
