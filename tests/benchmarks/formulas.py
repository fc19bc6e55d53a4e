"""Whole runs on formula problems beside OpenTURNS, on one core."""

from functools import partial

from tests.benchmarks import openturns_peer as peer
from tests.benchmarks.measuring import seconds
from tests.support import analyse


def _ratio(ours, theirs):
    own, other = map(min, zip(*((seconds(ours, 1), seconds(theirs, 1)) for _ in range(5)), strict=True))
    return f"{other / own:.1f}×"


def _subset_ratio(project, failure, size):
    seeds = range(20_000 // size)
    return _ratio(
        lambda: [analyse(project, "subset", samples_per_level=size, seed=seed) for seed in seeds],
        lambda: [peer.subset(failure, size, seed) for seed in seeds],
    )


def measure():
    yield "OpenTURNS's time over BetaFrame's", "Monte Carlo, 1e6", "Subset, 1000 a level", "Subset, 10,000 a level"
    for name, (project, _) in peer.five_problems().items():
        failure = peer.event(project)
        direct = _ratio(
            partial(analyse, project, "monte_carlo", samples=10**6), partial(peer.monte_carlo, failure, 10**6)
        )
        yield name, direct, _subset_ratio(project, failure, 1000), _subset_ratio(project, failure, 10_000)
