"""Edits of many members or nodes at once, each named in a selection."""

from collections.abc import Collection
from typing import Any, NamedTuple

from solver.core.errors import InputError
from solver.model.editing.edits import frame_in, records, with_tables, without_records
from solver.model.project import Project
from solver.model.structure.frame import SPACE_DOFS, Frame, FrameLoad, FrameSupport, Member
from solver.model.structure.load_cases import MemberLoad
from solver.model.structure.parts import AXES

# Whether the start and the end are pinned.
ENDS = {"rigid": (False, False), "pinned": (True, True), "pinned_start": (True, False), "pinned_end": (False, True)}
SUPPORTS = ("none", "clamped", "pinned", "roller")


class LoadKind(NamedTuple):
    """Which of the loads on a member or a node is meant."""

    case: str | None  # without a load case, a load downward is gravity, and one sideways is lateral
    direction: str  # such as "-y"

    @property
    def stage(self) -> str:
        return "gravity" if self.direction[1] == "y" else "lateral"

    def signed(self, value: float | str) -> float | str:
        """From the value in this direction to that along the axis; or back."""
        if self.direction[0] == "+":
            return value
        if not isinstance(value, str):
            return -value + 0.0
        if value.startswith("-") and (value[1:].isidentifier() or _is_bracketed(value[1:])):
            return value[1:] if value[1:].isidentifier() else value[2:-1]
        return f"-{value}" if value.isidentifier() else f"-({value})"


def _is_bracketed(text: str) -> bool:
    depth = 0
    for position, letter in enumerate(text):
        depth += (letter == "(") - (letter == ")")
        if depth == 0:
            return position == len(text) - 1 > 0
    return False


def with_members_changed(project: Project, names: Collection[str], **fields: Any) -> Project:
    """The same fields in each."""
    members = frame_in(project).members
    return with_tables(project, members=[it.changed(**fields) if it.name in names else it for it in members])


def ends_of(member: Member) -> str | None:
    """A key of ENDS; None where it has releases or springs of its own."""
    if member.released_start or member.released_end or (member.spring_start, member.spring_end) != (None, None):
        return None
    return next(key for key, pins in ENDS.items() if pins == (member.pinned_start, member.pinned_end))


def with_ends(project: Project, names: Collection[str], ends: str) -> Project:
    """In place of any releases and springs."""
    start, end = ENDS[ends]
    plain = {"released_start": (), "released_end": (), "spring_start": None, "spring_end": None}
    return with_members_changed(project, names, pinned_start=start, pinned_end=end, **plain)


def _restrained(frame: Frame, kind: str) -> set[str]:
    return set({"none": (), "clamped": frame.dofs, "pinned": frame.axes, "roller": ("y",)}[kind])


def supports_of(frame: Frame, nodes: Collection[str]) -> set[str | None]:
    """The kinds in SUPPORTS that these nodes have; and None for any other."""
    held: dict[str, set[str]] = {name: set() for name in nodes}
    for support in (it for it in frame.supports if it.node in held):
        held[support.node] |= {it if support.restrains(it) else "spring" for it in frame.dofs if support.resists(it)}
    return {next((kind for kind in SUPPORTS if _restrained(frame, kind) == own), None) for own in held.values()}


def with_supports(project: Project, nodes: Collection[str], kind: str) -> Project:
    """In place of any that they have."""
    frame = frame_in(project)
    held = dict.fromkeys(_restrained(frame, kind) & set(AXES), True) | {"clamped": kind == "clamped"}
    new = [FrameSupport.create(node=it.name, **held) for it in frame.nodes if it.name in nodes and kind != "none"]
    return with_tables(project, supports=[*(it for it in frame.supports if it.node not in nodes), *new])


def _is_of_kind(load: MemberLoad, kind: LoadKind) -> bool:
    is_uniform = load.kind == "distributed" and (load.start, load.end, load.end_intensity) == (0, 1, None)
    return is_uniform and (load.load_case, load.direction) == (kind.case, kind.direction[1])


def _in_common(values: dict[str, list[float | str]], kind: LoadKind) -> float | str | None:
    found = {tuple(own) for own in values.values()}
    if len(found) != 1 or len(own := found.pop()) > 1:
        return None
    return kind.signed(own[0]) if own else 0.0


def member_load_of(frame: Frame, names: Collection[str], kind: LoadKind) -> float | str | None:
    """The uniform load that they all have; None where they differ."""
    if kind.case is None:
        loads = {member.load for member in frame.members if member.name in names}
        return loads.pop() if len(loads) == 1 else None
    values: dict[str, list[float | str]] = {name: [] for name in names}
    for load in (it for it in frame.member_loads if it.member in values and _is_of_kind(it, kind)):
        values[load.member].append(load.intensity)
    return _in_common(values, kind)


def with_member_load(project: Project, names: Collection[str], kind: LoadKind, value: float | str) -> Project:
    """In place of their uniform load of this case and axis. Zero removes it."""
    if kind.case is None:
        if kind.direction != "-y":
            raise InputError("Outside a load case, a member's load acts downward. Choose a case, or add one.")
        return with_members_changed(project, names, load=value)
    frame = frame_in(project)
    kept = [it for it in frame.member_loads if not (it.member in names and _is_of_kind(it, kind))]
    fields = {"load_case": kind.case, "direction": kind.direction[1], "intensity": kind.signed(value)}
    new = [MemberLoad.create(member=it.name, **fields) for it in frame.members if it.name in names and value != 0]
    return with_tables(project, member_loads=[*kept, *new])


def _acts_as(load: FrameLoad, kind: LoadKind) -> bool:
    return load.load_case == kind.case and (kind.case is not None or load.case == kind.stage)


def node_load_of(frame: Frame, nodes: Collection[str], kind: LoadKind) -> float | str | None:
    """The force that they all have; None where they differ."""
    values: dict[str, list[float | str]] = {name: [] for name in nodes}
    for load in (it for it in frame.loads if it.node in values and _acts_as(it, kind)):
        values[load.node] += filter(None, [getattr(load, kind.direction[1])])
    return _in_common(values, kind)


def with_node_load(project: Project, nodes: Collection[str], kind: LoadKind, value: float | str) -> Project:
    """In place of their force of this case and axis. Zero removes it."""
    frame, axis, kept = frame_in(project), kind.direction[1], []
    for load in frame.loads:
        if load.node not in nodes or not _acts_as(load, kind):
            kept.append(load)
        elif any(load.components[dof] for dof in SPACE_DOFS if dof != axis):
            kept.append(load.changed(**{axis: 0.0}))
    fields = {"load_case": kind.case, "case": kind.stage, axis: kind.signed(value)}
    new = [FrameLoad.create(node=it.name, **fields) for it in frame.nodes if it.name in nodes and value != 0]
    return with_tables(project, loads=[*kept, *new])


def without_selection(project: Project, nodes: Collection[str], members: Collection[str]) -> Project:
    """Nodes alone take their members along. Selected with members, a node goes only if no other member meets it."""
    assert project.structure is not None
    table = "members" if isinstance(project.structure, Frame) else "bars"
    if members:
        links = records(project, table)
        nodes = set(nodes) - {node for it in links if it.name not in members for node in (it.start, it.end)}
        project = without_records(project, table, {row for row, it in enumerate(links) if it.name in members})
    rows = {row for row, node in enumerate(records(project, "nodes")) if node.name in nodes}
    return without_records(project, "nodes", rows) if rows else project
