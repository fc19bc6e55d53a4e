"""Checks of a truss: its names first, then its numbers, then its stability."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from solver.checks.findings import Finding, formula_findings
from solver.engines.builtin.truss import SINGULAR, BuiltinTruss
from solver.errors import quoted
from solver.formulas.formula import formula
from solver.project.project import Project
from solver.structure.truss import AXES, Entry, Truss
from solver.values import Array

# Standard normal values at which to look for a size turning negative; beyond 6 the chance is below 1e-9.
_PROBES = np.linspace(0, 6, 25)


def _finding(truss: Truss, table: str, row: int, field: str, cause: str = "") -> Finding:
    record = getattr(truss, table)[row]
    noun = table.removesuffix("s").capitalize()
    subject = f"{noun} at node {record.node}" if table in ("supports", "loads") else f"{noun} {record.name}"
    return Finding("error", subject, cause, table, row, field)


def _place(truss: Truss, entry: Entry) -> Finding:
    finding = _finding(truss, entry.table, entry.row, entry.field)
    return replace(finding, subject=f"{finding.subject}, {entry.field}")


def _distinct(truss: Truss) -> list[Entry]:
    """The first use of each expression, so that one fault in twenty bars is told once."""
    first: dict[tuple[object, ...], Entry] = {}
    for entry in truss.entries():
        first.setdefault((entry.expression, entry.dimension), entry)
    return list(first.values())


def _references(truss: Truss) -> Iterator[Finding]:
    known = {"node": {node.name for node in truss.nodes}, "bar": {bar.name for bar in truss.bars}}
    references = [
        *(("bars", row, end, "node") for row in range(len(truss.bars)) for end in ("start", "end")),
        *((table, row, "node", "node") for table in ("supports", "loads") for row in range(len(getattr(truss, table)))),
        *(("responses", row, "at", "node" if it.is_of_node else "bar") for row, it in enumerate(truss.responses)),
    ]
    for table, row, field, kind in references:
        name = getattr(getattr(truss, table)[row], field)
        if name not in known[kind]:
            yield _finding(truss, table, row, field, f"There is no {kind} {quoted(name)}. Choose another.")
    for row, response in enumerate(truss.responses):
        if response.is_of_node and response.direction[1] not in truss.axes:
            yield _finding(truss, "responses", row, "direction", "A plane truss has no z. Choose x or y.")
    if not truss.bars:
        yield Finding("error", "Structure", "There are no bars. Add some, or generate a truss.", "bars")


def _sizes(project: Project, truss: Truss, means: dict[str, Array]) -> Iterator[Finding]:
    variables = {variable.name: variable for variable in project.variables}
    for entry in _distinct(truss):
        place, size = _place(truss, entry), formula(entry.expression)
        at_means = size(means).item()
        if not abs(at_means) < 1e30:
            yield replace(place, cause="The value is undefined or too large at the means. Correct it.")
        elif entry.table == "bars" and at_means <= 0:
            yield replace(place, cause="Must be greater than zero. Correct it.")
        elif entry.table == "bars":
            for name in sorted(size.names):
                u = np.concatenate([-_PROBES, _PROBES])
                probed = size(means | {name: variables[name].marginal.from_normal(u)})
                if (probed <= 0).any():
                    chance = ndtr(-np.abs(u[probed <= 0]).min())
                    cause = (
                        f"{name} makes it negative with a probability of about {chance:.0e}. Such samples are not "
                        f"solved, and count as failures. Make {name} lognormal, or truncate it."
                    )
                    yield replace(place, severity="warning", cause=cause)


def _geometry(truss: Truss, engine: BuiltinTruss, means: dict[str, Array]) -> Iterator[Finding]:
    lengths = engine.inputs(means, 1).lengths[:, 0]
    for row in np.flatnonzero(lengths <= 1e-9 * lengths.max()).tolist():
        bar = truss.bars[row]
        cause = f"Its nodes {bar.start} and {bar.end} coincide. Move one, or delete the bar."
        yield _finding(truss, "bars", row, "end", cause)
    for row in np.setdiff1d(np.flatnonzero(~engine.held.all(axis=1)), engine.ends).tolist():
        yield _finding(truss, "nodes", row, "name", "No bar meets this node. Connect it, or delete it.")
    if not engine.held.any():
        yield Finding("error", "Structure", "There are no supports. Add some to hold the truss.", "supports")
    names = [node.name for node in truss.nodes]
    for row, it in enumerate(truss.responses):
        if it.quantity == "reaction" and not engine.held[names.index(it.at), AXES.index(it.direction[1])]:
            cause = f"Node {it.at} is not held in {it.direction[1]}, so it has no such reaction. Choose a support."
            yield _finding(truss, "responses", row, "at", cause)


def _stability(truss: Truss, engine: BuiltinTruss, means: dict[str, Array]) -> Iterator[Finding]:
    state = engine.solve(means, 1)
    if state.unsolved[SINGULAR][0]:
        motion = np.abs(engine.mechanism(state.inputs))
        row, axis = np.unravel_index(motion.argmax(), motion.shape)
        cause = f"The truss is a mechanism: this node can move freely in {AXES[axis]}. Add a bar or a support."
        yield _finding(truss, "nodes", int(row), "name", cause)
    elif not any(load.x or load.y or load.z for load in truss.loads):
        yield Finding("warning", "Structure", "There are no loads, so every response is zero.", "loads")


def _names(project: Project, truss: Truss) -> Iterator[Finding]:
    yield from _references(truss)
    known = project.variable_dimensions
    for entry in _distinct(truss):
        if isinstance(entry.expression, str):
            yield from formula_findings(project, entry.expression, known, _place(truss, entry), entry.dimension)


def structure_findings(project: Project) -> list[Finding]:
    """Each stage runs only if those before it found no error."""
    truss = project.structure
    if truss is None:
        return []
    means = project.means()
    stages = (
        lambda: _names(project, truss),
        lambda: _sizes(project, truss, means),
        lambda: _geometry(truss, BuiltinTruss(truss), means),
        lambda: _stability(truss, BuiltinTruss(truss), means),
    )
    findings: list[Finding] = []
    for stage in stages:
        findings += stage()
        if any(finding.severity == "error" for finding in findings):
            break
    return findings
