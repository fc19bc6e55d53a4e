"""After a run on the built-in engine, the samples that matter most are solved again in OpenSees."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from solver.engines.models import Model
from solver.engines.opensees.library import NOT_INSTALLED, is_installed
from solver.execution.evaluator import Evaluator
from solver.execution.pool import WorkerError
from solver.project.results import CrossCheck, Samples
from solver.running import Machines, evaluator_of

SAMPLES = 4
_NOISE = 1e-9  # of SI values: below it, a response is zero and has no relative error


def cross_check(
    model: Model, ours: Evaluator, variables: list[str], samples: Samples, compared: Collection[str], machines: Machines
) -> CrossCheck:
    if not is_installed():
        return CrossCheck(obstacle=NOT_INSTALLED)
    solved = np.flatnonzero(np.isfinite(samples.g))
    distinct = solved[np.unique(np.abs(samples.g[solved]), return_index=True)[1]]  # chains repeat their states
    values = dict(zip(variables, samples.values[:, distinct[:SAMPLES]], strict=True))
    count = min(distinct.size, SAMPLES)
    if not count:
        return CrossCheck(obstacle="no sample was solved")
    own = ours.evaluate(values, count).responses
    try:
        with evaluator_of(replace(model, engine="opensees"), replace(machines, cluster=None)) as opensees:
            theirs = opensees.evaluate(values, count).responses
    except WorkerError:
        return CrossCheck(obstacle="OpenSees could not be started")
    agreed = np.isfinite([theirs[name] for name in compared]).all(axis=0)
    if not agreed.any():
        return CrossCheck(unsolved=count, obstacle="OpenSees solved none of the samples")
    differences = {
        name: np.max(
            np.abs(own[name] - theirs[name]) / np.maximum(np.abs(theirs[name]), _NOISE), where=agreed, initial=0
        )
        for name in sorted(compared)
    }
    worst = max(differences, key=differences.__getitem__)
    return CrossCheck(
        samples=int(agreed.sum()), unsolved=int((~agreed).sum()), response=worst, difference=differences[worst]
    )
