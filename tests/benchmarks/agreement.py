"""The two engines on seeded random frames, loaded well past yield."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tests.frames import engines_compared, random_frame

SEEDS = range(48)


def _compared(case):
    return engines_compared(random_frame(*case))


def measure():
    yield "Analysis", "Frames", "Median ductility", "Largest difference", "No answer, built-in", "No answer, OpenSees"
    for procedure in ("pushover", "time_history"):
        with ProcessPoolExecutor() as pool:
            ours, theirs, differences, ductilities = zip(
                *pool.map(_compared, [(seed, procedure) for seed in SEEDS]), strict=True
            )
        figures = f"{np.median(ductilities):.0f}", f"{100 * max(differences):.2g} %"
        yield (
            procedure.replace("_", " ").capitalize(),
            f"{len(SEEDS)}",
            *figures,
            *(f"{sum(map(bool, it))}" for it in (ours, theirs)),
        )
