"""Splitting a batch among workers, and stopping between its parts."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from solver.errors import Cancelled
from solver.execution.evaluator import Evaluation, Evaluator
from solver.values import Array


@dataclass
class Batched:
    """An evaluator for batches of any size. The parts do not depend on the number of workers."""

    evaluator: Evaluator
    workers: int = 1
    cancelled: Callable[[], bool] = lambda: False
    batch_size: int = 2**62

    def evaluate(self, values: Mapping[str, Array], count: int) -> Evaluation:
        size = self.evaluator.batch_size

        def part(start: int) -> Evaluation:
            if self.cancelled():
                raise Cancelled
            points = {name: column[start : start + size] for name, column in values.items()}
            return self.evaluator.evaluate(points, min(size, count - start))

        if count <= size:
            return part(0)
        with ThreadPoolExecutor(self.workers) as pool:
            parts = list((pool.map if self.workers > 1 else map)(part, range(0, count, size)))
        return Evaluation(
            {name: np.concatenate([it.responses[name] for it in parts]) for name in parts[0].responses},
            {cause: np.concatenate([it.unsolved[cause] for it in parts]) for cause in parts[0].unsolved},
        )
