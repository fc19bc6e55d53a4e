"""Swarm-tuned surrogates of the nine-storey frame, on the points of 100,000 direct runs."""

import numpy as np

from solver.model.surrogates import SURROGATE_TITLES
from solver.results.result import reliability_index
from tests.benchmarks.common_points import peaks, points, stand_in, truth_of
from tests.benchmarks.measuring import peak_megabytes
from tests.support import analyse, example

PROJECT = example("steel-frame-9")
LIMITS = (80, 75, 70, 65)
KEPT = 5  # of the variables, by their total indices, as in the paper


def betas(drifts):
    return np.array([reliability_index(np.mean(drifts >= 1 / limit)) or np.inf for limit in LIMITS])


def measure():
    u = points(PROJECT, 100_000)
    with truth_of(PROJECT) as truth:
        direct = betas(peaks(truth, u))
    total = analyse(PROJECT, "sobol", None, base_samples=1024, of="max_drift").sensitivity.total
    screened = [name for name in total if name in sorted(total, key=total.get)[-KEPT:]]
    yield "Surrogate", "Features", "Test R²", *(f"β at 1/{it}" for it in LIMITS), "Worst error"
    yield "Direct", "", "", *(f"{it:.3f}" for it in direct), ""
    for kind in ("bpnn", "svr", "xgboost"):
        for features in ((), screened):
            surrogate = {"kind": kind, "training_samples": 10_000, "features": features}
            result = analyse(PROJECT, "monte_carlo", None, samples=1000, surrogate=surrogate)
            with stand_in(PROJECT, result) as problem:
                found = betas(peaks(problem, u))
            worst = f"**{100 * np.abs(found / direct - 1).max():.2f} %**"
            r2 = f"{result.training.test_r2:.4f}"
            yield SURROGATE_TITLES[kind], ", ".join(features) or "all", r2, *(f"{it:.3f}" for it in found), worst
    options = "samples=10**7, sampling='lhs', surrogate={'kind': 'bpnn', 'training_samples': 10_000}"
    megabytes = peak_megabytes(
        f"from tests.support import *; analyse(example('steel-frame-9'), 'monte_carlo', 2, {options})"
    )
    yield "BPNN, 1e7 samples", f"peak memory {megabytes:.0f} MB", *[""] * 6
