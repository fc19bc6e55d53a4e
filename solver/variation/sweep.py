"""Beta against a parameter, and the value at which it reaches a target."""

from itertools import pairwise

import numpy as np

from solver.project.analyses import Automatic, Sweep
from solver.project.details import Curve, Sizing, Station, Variation
from solver.project.results import Estimate, reliability_index
from solver.reliability.automatic import automatic
from solver.variation.family import Family

_MOST_REFINEMENTS = 6
_CLOSE = 0.01  # in beta


def _beta(station: Station) -> float | None:
    return reliability_index(station.probability)


class _Sweep:
    def __init__(self, family: Family, options: Sweep) -> None:
        self._family, self._options = family, options
        self.stations: list[Station] = []
        self.warnings: list[str] = []

    def estimate(self, **fields: object) -> Variation:
        curve = Curve(name=self._family.event, stations=tuple(sorted(self.stations, key=lambda it: it.value)))
        return self._family.variation.changed(curves=[curve], **fields)

    def at(self, value: float, sharpness: float = 1, seed: int = 0) -> Station:
        """One seed for all values, so that the curve is smoother than its points are precise."""
        options = Automatic.create(
            target_cov=max(self._options.target_cov / sharpness, 0.001),
            max_evaluations=self._options.max_evaluations,
            seed=(self._options.seed + seed) % 2**63,
        )
        with self._family.problem_at(value) as problem:
            found = automatic(problem, options)
        self.warnings += [f"At {self._family.unit.show(value)}: {text}" for text in found.warnings]
        station = Station(value=value, probability=found.failure_probability, interval=found.interval)
        self.stations.append(station)
        self._family.show(lambda: Estimate(status="running", variation=self.estimate()))
        return station

    def sized(self, target: float) -> Sizing | None:
        """By false position between the first two values that lie on either side of the target."""
        known = [(it.value, beta - target) for it in self.stations if (beta := _beta(it)) is not None]
        crossings = [pair for pair in pairwise(known) if pair[0][1] * pair[1][1] <= 0 and pair[0][1] != pair[1][1]]
        if not crossings:
            return None
        if len(crossings) > 1:
            self.warnings.append("β crosses the target more than once. The value given is the first crossing.")
        (low, below), (high, above) = crossings[0]
        slope = (above - below) / (high - low)
        for _ in range(_MOST_REFINEMENTS):
            value = low - below * (high - low) / (above - below)
            miss = (_beta(self.at(value, 2)) or target) - target
            if abs(miss) < _CLOSE:
                break
            low, below, high, above = (value, miss, high, above) if miss * below > 0 else (low, below, value, miss)
        confirmation = self.at(value - miss / slope, 2, seed=1)
        if confirmation.interval is None or (beta := _beta(confirmation)) is None:
            return None
        scatter = beta - (reliability_index(confirmation.interval[1]) or beta)
        if abs(beta - target) > 2 * scatter + _CLOSE:
            self.warnings.append(f"The independent run gave β = {beta:.2f}, not {target:g}. Narrow the range.")
        # The sweep's own precision is half as good, and another run's scatter must fit in as well.
        return Sizing(confirmation=confirmation, safe_value=confirmation.value + (target - beta + 4 * scatter) / slope)


def sweep(family: Family, options: Sweep) -> Estimate:
    family.planned = options.steps + (4 if options.solve_for is not None else 0)
    run = _Sweep(family, options)
    for value in np.linspace(options.first, options.last, options.steps).tolist():
        run.at(value)
    sizing = None if options.solve_for is None else run.sized(options.solve_for)
    if options.solve_for is not None and sizing is None:
        run.warnings.insert(0, f"β does not cross {options.solve_for:g} in this range. Move or widen the range.")
    is_done = any(it.probability for it in run.stations) and (options.solve_for is None or sizing)
    return Estimate(
        status="completed" if is_done else "not_reached",
        variation=run.estimate(sizing=sizing),
        warnings=tuple(run.warnings),
    )
