"""A structure at the variables' means, as geometry to draw. What cannot be placed yet is left out."""

from dataclasses import dataclass, field

import numpy as np

from solver.checks.structure import structure_findings
from solver.engines.builtin.truss import BuiltinTruss
from solver.errors import InputError
from solver.formulas.entry import show_expression
from solver.formulas.formula import formula
from solver.project.project import Project
from solver.structure.truss import AXES
from solver.text.units import unit
from solver.values import Array


@dataclass
class Drawing:
    dimensions: int
    nodes: dict[str, Array] = field(default_factory=dict)  # x, y, z
    members: dict[str, tuple[str, str]] = field(default_factory=dict)
    supports: dict[str, str] = field(default_factory=dict)  # the axes held
    loads: list[tuple[str, Array, str]] = field(default_factory=list)  # node, force, caption
    # Only where the structure can be solved:
    displacements: dict[str, Array] = field(default_factory=dict)
    forces: dict[str, float] = field(default_factory=dict)
    responses: dict[str, float] = field(default_factory=dict)


def _vector(record: object, means: dict[str, Array]) -> Array | None:
    try:
        vector = np.array([formula(getattr(record, axis))(means).item() for axis in AXES])
    except (InputError, KeyError):
        return None
    return vector if (np.abs(vector) < 1e30).all() else None


def _caption(load: object) -> str:
    parts = [getattr(load, axis) for axis in AXES if getattr(load, axis)]
    texts = (
        part.removeprefix("-") if isinstance(part, str) else f"{show_expression(abs(part), unit('kN'), 4)} kN"
        for part in parts
    )
    return ", ".join(texts)


def structure_drawing(project: Project) -> Drawing:
    truss, means = project.structure, project.means()
    assert truss is not None
    drawing = Drawing(truss.dimensions)
    drawing.nodes = {node.name: point for node in truss.nodes if (point := _vector(node, means)) is not None}
    placed = drawing.nodes.keys()
    drawing.members = {bar.name: (bar.start, bar.end) for bar in truss.bars if {bar.start, bar.end} <= placed}
    for support in truss.supports:
        if support.node in placed and (held := "".join(axis for axis in truss.axes if getattr(support, axis))):
            drawing.supports[support.node] = "".join(sorted({*held, *drawing.supports.get(support.node, "")}))
    for load in truss.loads:
        if load.node in placed and (force := _vector(load, means)) is not None and force.any():
            drawing.loads.append((load.node, force, _caption(load)))
    if all(finding.severity != "error" for finding in structure_findings(project)):
        engine = BuiltinTruss(truss)
        state = engine.solve(means, 1)
        moved = np.pad(state.displacements[:, :, 0], ((0, 0), (0, 3 - truss.dimensions)))
        drawing.displacements = dict(zip(drawing.nodes, moved, strict=True))
        drawing.forces = dict(zip(drawing.members, state.forces[:, 0].tolist(), strict=True))
        drawing.responses = {name: engine.response(name, state).item() for name in truss.response_dimensions}
    return drawing
