"""A result in words and figures, the same in the window and on the command line."""

import math

from solver.project.analyses import Analysis, MonteCarlo
from solver.project.results import Result, reliability_index

SAMPLING_TITLES = {"random": "Random", "lhs": "Latin hypercube", "sobol": "Sobol sequence"}
ENGINE_TITLES = {"builtin": "Built-in engine", "opensees": "OpenSees"}
SAMPLER_TITLES = {"adaptive": "Adaptive conditional sampling", "mmh": "Modified Metropolis-Hastings"}


def probability_text(probability: float | None) -> str:
    if probability is None:
        return "–"
    if probability == 0 or probability >= 0.01:
        return f"{probability:.3g}"
    mantissa, exponent = f"{probability:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def beta_text(probability: float | None) -> str:
    beta = reliability_index(probability)
    return "–" if beta is None else f"{beta:.2f}"


def duration_text(seconds: float) -> str:
    if seconds < 10:
        return f"{max(seconds, 0.01):.2g} s"
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def headline(result: Result, beta: str = "β") -> str:
    pf = result.failure_probability
    if result.status == "completed":
        index = f"{beta} = {beta_text(pf)}, " if result.beta is not None else ""
        return f"{index}Pf = {probability_text(pf)}"
    if result.status == "upper_bound" and result.interval:
        return f"{beta} > {beta_text(result.interval[1])}, Pf < {probability_text(result.interval[1])}"
    return {"running": "Running…", "not_reached": "Failure was not reached"}.get(result.status, "No answer")


def certainty(result: Result, beta: str = "β") -> str:
    """How sure the headline is."""
    if result.status == "upper_bound":
        return "A bound with 95 % confidence, not an estimate."
    if result.status != "completed" or result.interval is None or result.failure_probability is None:
        return ""
    low, high = result.interval
    text = f"95 % interval: Pf from {probability_text(low)} to {probability_text(high)}"
    if low > 0 and high < 1:
        text += f", {beta} from {beta_text(high)} to {beta_text(low)}"
    if result.failure_probability < 0.1:
        odds = 1 / result.failure_probability
        rounded = round(odds, 1 - math.floor(math.log10(odds)))
        text += f". About 1 in {rounded:,.0f}" if odds < 1e12 else ""
    return f"{text}."


def method_text(analysis: Analysis) -> str:
    if isinstance(analysis, MonteCarlo):
        return f"{analysis.title} ({SAMPLING_TITLES[analysis.sampling]})"
    return analysis.title + (f", mean of {analysis.repeats} runs" if analysis.repeats > 1 else "")


def effort(result: Result) -> str:
    stored = f" ({result.reused:,} of them stored earlier)" if result.reused else ""
    engine = " on OpenSees" if result.analysis.engine == "opensees" else ""
    cov = f"CoV of Pf {100 * result.cov:.2g} %, " if result.cov and result.cov < 0.995 else ""
    return (
        f"{method_text(result.analysis)}: {cov}{result.evaluations:,} model runs{engine}{stored} "
        f"in {duration_text(result.seconds)}, seed {result.analysis.seed}."
    )


def cross_check_text(result: Result) -> str:
    check = result.cross_check
    if check is None or check.obstacle:
        return f"Not checked on a second engine: {check.obstacle}." if check else ""
    difference = f"{100 * check.difference:.2g} %" if check.difference >= 1e-6 else "less than 0.0001 %"
    return f"OpenSees differs by {difference} in {check.response}, on the {check.samples} samples nearest the limit."


def scatter_of_runs(runs: tuple[float, ...]) -> tuple[float, float]:
    """The mean and the CoV of single runs."""
    mean = sum(runs) / len(runs)
    return mean, math.sqrt(sum((run / mean - 1) ** 2 for run in runs) / (len(runs) - 1))
