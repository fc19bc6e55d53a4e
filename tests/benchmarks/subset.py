"""Bias, efficiency and honesty of Subset Simulation beside OpenTURNS: 1000 samples a level, 100 seeds."""

import numpy as np

from tests.benchmarks import openturns_peer as peer
from tests.support import analyse

SEEDS = range(100)


def _figures(runs, truth):
    ratios = np.array([estimate for estimate, _, _ in runs]) / truth
    cov, calls = ratios.std(ddof=1) / ratios.mean(), np.mean([calls for _, _, calls in runs])
    held = np.mean([low <= truth <= high for _, (low, high), _ in runs])
    return ratios.mean(), ratios.std(ddof=1) / len(runs) ** 0.5, cov, calls, cov * calls**0.5, 100 * held


def measure():
    yield "Problem", "Program", "Mean / true", "CoV", "Model runs", "CoV × √runs", "Intervals holding the truth"
    totals = {"BetaFrame": [], "OpenTURNS": []}
    for name, (project, truth) in peer.five_problems().items():
        results = (analyse(project, "subset", samples_per_level=1000, seed=seed) for seed in SEEDS)
        ours = [(it.failure_probability, it.interval, it.evaluations) for it in results]
        theirs = [peer.subset(peer.event(project), 1000, seed) for seed in SEEDS]
        for program, runs in zip(totals, (ours, theirs), strict=True):
            mean, error, cov, calls, cost, held = _figures(runs, truth)
            totals[program].append((cost, held))
            yield (
                name,
                program,
                f"{mean:.3f} ± {error:.3f}",
                f"{cov:.3f}",
                f"{calls:.0f}",
                f"{cost:.1f}",
                f"{held:.0f} %",
            )
    for program, figures in totals.items():
        cost, held = np.transpose(figures)
        yield "**All five**", program, "", "", "", f"**{np.exp(np.log(cost).mean()):.1f}**", f"**{held.mean():.1f} %**"
