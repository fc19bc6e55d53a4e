"""DPIM on the ten-storey RC frame against Monte Carlo with fully Gaussian motions."""

import numpy as np

from tests.benchmarks.measuring import empty_store, peak_megabytes
from tests.support import analyse, example

SAMPLES, SEEDS = 5000, range(1, 6)


def measure():
    project = example("rc-frame-10")
    with empty_store():
        direct = analyse(project, "monte_carlo", None, samples=SAMPLES)
        truth, (low, high) = 1 - direct.failure_probability, direct.interval
        yield "Points", "System reliability, five point sets", "Median error", "Worst error", "Peak memory"
        yield (
            f"Monte Carlo, {SAMPLES:,}",
            f"{truth:.4f} (95 %: {1 - high:.4f} to {1 - low:.4f})",
            "",
            "",
            "",
        )
        for points in (200, 400, 600, 1000):
            script = f"from tests.support import *; analyse(example('rc-frame-10'), 'dpim', 2, points={points})"
            megabytes = peak_megabytes(script)
            found = [1 - analyse(project, "dpim", None, points=points, seed=it).failure_probability for it in SEEDS]
            errors = 100 * np.abs(np.divide(found, truth) - 1)
            figures = (
                f"**{np.median(errors):.2f} %**",
                f"{errors.max():.2f} %",
                f"{megabytes:.0f} MB",
            )
            yield str(points), ", ".join(f"{it:.3f}" for it in found), *figures
