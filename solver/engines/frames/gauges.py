"""From a solver's readings to named responses."""

import numpy as np

from solver.engines.frames.inputs import Inputs
from solver.engines.frames.layout import Layout
from solver.structure.frame import OVERALL_RESPONSES, FrameResponse
from solver.structure.parts import AXES
from solver.values import Array

_STATIONS = np.linspace(0, 1, 21)[:, None, None]


class Gauges:
    """Knows which readings the responses need; with `everything`, also those for drawings."""

    def __init__(self, layout: Layout, *, everything: bool = False) -> None:
        self._layout = layout
        needed = [layout.first_shear, layout.first_shear + 1]
        for pairs in layout.column_lines:
            needed += [it for axis in layout.sideways for it in layout.freedom(pairs.ravel(), axis)]
        for response in layout.frame.rows_in_use("responses"):
            needed += self._readings_of(response)
        if everything:
            needed += [*range(layout.first_force), *range(layout.first_ductility, layout.readings)]
        self.probes = np.unique(needed)

    def _readings_of(self, response: FrameResponse) -> list[int]:
        layout = self._layout
        if response.is_of_node:
            return [layout.freedom(layout.nodes[response.at], AXES.index(response.direction[1]))]
        first = layout.first_force + layout.members[response.at] * layout.basic_forces
        return [first + offset for offset in {"axial": [0], "weak_moment": [3, 4]}.get(response.quantity, [1, 2])]

    def read(self, trace: Array, readings: Array) -> Array:
        return trace[:, np.searchsorted(self.probes, readings)]

    def _named(self, response: FrameResponse, trace: Array, inputs: Inputs) -> Array:
        first, *second = self.read(trace, self._readings_of(response)).swapaxes(0, 1)
        if not second:
            return -first if response.is_of_node and response.direction[0] == "-" else first
        member = self._layout.members[response.at]
        length, (load_y, load_z) = inputs.geometry.lengths[member], inputs.member_loads[member]
        if response.quantity == "shear":
            return np.abs(first + second[0]) / length + np.abs(load_y) * length / 2
        span_load = (load_z if response.quantity == "weak_moment" else -load_y) * length**2 / 2
        moments = (_STATIONS - 1) * first + _STATIONS * second[0] + _STATIONS * (1 - _STATIONS) * span_load
        return np.abs(moments).max(axis=0)

    def _along(self, axis: int, trace: Array, inputs: Inputs) -> dict[str, Array]:
        layout, heights = self._layout, inputs.geometry.coordinates[:, 1]
        found = {"base_shear": self.read(trace, layout.first_shear + axis // 2)}
        drifts = []
        for storey, (lower, upper) in enumerate((pairs.T for pairs in layout.column_lines), 1):
            below, above = (self.read(trace, layout.freedom(nodes, axis)) for nodes in (lower, upper))
            drifts.append(_greatest((above - below) / (heights[upper] - heights[lower])))
            found[f"drift_{storey}"] = drifts[-1]
            found[f"displacement_{storey}"] = found["roof_displacement"] = _greatest(above)
        return found | ({"max_drift": np.abs(drifts).max(axis=0)} if drifts else {})

    def histories(self, trace: Array, inputs: Inputs) -> dict[str, Array]:
        """Each response (step, sample). In space, one without _x or _z is the greater magnitude of the two."""
        found = self._along(0, trace, inputs)
        if self._layout.spatial:
            in_x, in_z = found, self._along(2, trace, inputs)
            found = {name: np.maximum(np.abs(in_x[name]), np.abs(in_z[name])) for name in in_x}
            for name in in_x.keys() & OVERALL_RESPONSES:
                found |= {f"{name}_x": in_x[name], f"{name}_z": in_z[name]}
        named = self._layout.frame.rows_in_use("responses")
        return found | {response.name: self._named(response, trace, inputs) for response in named}


def _greatest(candidates: Array) -> Array:
    """Along the second axis, the one of greatest magnitude, with its sign."""
    highest, lowest = candidates.max(axis=1), candidates.min(axis=1)
    return np.where(highest >= -lowest, highest, lowest)
