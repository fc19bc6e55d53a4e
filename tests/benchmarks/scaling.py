"""Whole Monte Carlo runs of the nine-storey frame: workers, the kernels' share, samples, storeys and memory."""

import os
import time
from functools import partial
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np

from solver.fem.models import Model
from solver.model.editing.frame_generator import generate_frame
from solver.model.editing.starters import starting_plan
from tests.benchmarks.measuring import empty_store, peak_megabytes, seconds
from tests.frames import analysis_of
from tests.support import analyse, example

PROJECT = example("steel-frame-9")
FEW, MANY = 3000, 30_000


class _Timed(Model):
    """Its worker writes the time that it has spent in kernels to a file."""

    def sampling_job(self):
        from solver.fem.builtin.frame import stepping, vibration

        spent, evaluate = [0.0], super().sampling_job()

        def timed(kernel):
            def call(*arguments):
                started = time.perf_counter()
                kernel(*arguments)
                spent[0] += time.perf_counter() - started

            return call

        for module, name in (
            (stepping, "advance"),
            (stepping, "start"),
            (vibration, "displace"),
            (vibration, "sway_mode"),
        ):
            setattr(module, name, timed(getattr(module, name)))

        def logged(*arguments):
            evaluation = evaluate(*arguments)
            with Path(os.environ["BETAFRAME_CACHE"], "kernels.txt").open("a") as log:
                print(spent[0], file=log)
            return evaluation

        return logged


def _run(samples, workers):
    """Seconds from the call to the result; and with one worker, the kernels' share of them."""
    with empty_store() as folder, mock.patch("solver.study.Model", _Timed):
        whole = seconds(lambda: analyse(PROJECT, "monte_carlo", workers, samples=samples), 1)
        if workers > 1:
            return whole, None
        in_kernels = np.loadtxt(f"{folder}/kernels.txt", ndmin=1)
        # The first task also loads the kernels from disk, which is no computing.
        return whole, (in_kernels[-1] - in_kernels[0]) / whole


def _step_ratio(few, many):
    """Of an elastic-range time history of four bays, less its set-up. In turns, so that both meet the same noise."""
    plan, analyses = starting_plan(), {}
    for storeys, duration in product((few, many), (0.5, 2.5)):
        tall = plan.changed(
            bays_x=[6] * 4,
            storeys=[plan.storeys[0].changed(load=30e3 / storeys)] * storeys,
            histories=[{"name": "h", "formula": "0.5*sin(9*t)"}],
            procedure={"kind": "time_history", "motion_x": "h", "duration": duration},
        )
        analyses[storeys, duration] = partial(analysis_of(generate_frame(tall)).evaluate, {}, 8)
    times = np.min([[seconds(work, 1) for work in analyses.values()] for _ in range(8)], axis=0)
    return (times[3] - times[2]) / (times[1] - times[0])


def _memory(samples):
    with empty_store():
        return peak_megabytes(
            f"from tests.support import *; analyse(example('steel-frame-9'), 'monte_carlo', 2, samples={samples})"
        )


def measure():
    _run(8, 1)  # compiles, if need be
    (few, _), (many, share), (two, _) = _run(FEW, 1), _run(MANY, 1), _run(MANY, 2)
    yield "Nine-storey frame to its N2 target", "Measured"
    yield f"{MANY:,} samples on one worker, and on two", f"{many:.0f} s, {two:.0f} s"
    yield "Two workers over one", f"**{many / two:.2f}×**"
    yield "Share of the one-worker run spent in kernels", f"**{100 * share:.0f} %**"
    yield f"Time of {MANY:,} samples over that of {FEW:,}", f"**{many / few:.1f}×**"
    for storeys in (2, 3, 5):
        yield (
            f"A time step of {10 * storeys} storeys over one of {storeys}",
            f"**{_step_ratio(storeys, 10 * storeys):.1f}×**",
        )
    yield (
        f"Peak memory of all processes, {FEW:,} and {MANY:,} samples",
        f"{_memory(FEW):.0f} MB, {_memory(MANY):.0f} MB",
    )
