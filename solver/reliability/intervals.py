"""95 % intervals of a probability."""

import math

from scipy.special import betaincinv, stdtrit


def binomial_interval(failures: float, samples: float) -> tuple[float, float]:
    """Clopper and Pearson's exact interval; one-sided when no sample, or every sample, failed."""
    if failures == 0:
        return 0.0, -math.expm1(math.log(0.05) / samples)
    if failures == samples:
        return 0.05 ** (1 / samples), 1.0
    safe = samples - failures
    return float(betaincinv(failures, safe + 1, 0.025)), float(betaincinv(failures + 1, safe, 0.975))


def lognormal_interval(estimate: float, cov: float, freedom: float) -> tuple[float, float]:
    """For an unbiased, lognormal estimate whose CoV is itself known from `freedom` degrees of freedom."""
    variance = math.log1p(cov**2)
    # Such an estimate is more often below the truth than above it, so the interval is centred higher.
    centre = estimate * math.exp(variance / 2)
    factor = math.exp(stdtrit(freedom, 0.975) * math.sqrt(variance))
    return centre / factor, min(centre * factor, 1.0)
