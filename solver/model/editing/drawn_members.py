"""Members that are drawn from node to node."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np

from solver.core.errors import InputError
from solver.core.values import Array
from solver.model.editing.edits import frame_in, with_tables
from solver.model.project import Project
from solver.model.structure.frame import Frame, Member

_ON_THE_LINE = 1e-3  # m
_BRACES = "braces"  # the group of those that are drawn, unless the frame has its own

Pair = tuple[str, str]


@dataclass(frozen=True)
class Pen:
    """What a stroke from one node to another makes."""

    section: str
    is_brace: bool = False  # pinned at both ends
    is_crossed: bool = False  # the bay's other diagonal too
    in_every_storey: bool = False


class _Geometry:
    def __init__(self, frame: Frame, points: Mapping[str, Array]) -> None:
        self._points, self._names = points, list(points)
        self._table = np.reshape(list(points.values()), (-1, 3))
        self._members = [member for member in frame.members if {member.start, member.end} <= points.keys()]
        rows = {name: row for row, name in enumerate(points)}
        self._ends = np.array([(rows[it.start], rows[it.end]) for it in self._members], dtype=int).reshape(-1, 2)
        self._floors = {node.name: node.floor for node in frame.nodes}

    def _stations(self, start: str, end: str) -> tuple[Array, float]:
        """How far along this line each node lies, or NaN if it lies beside it; and the line's length."""
        chord, offsets = self._points[end] - self._points[start], self._table - self._points[start]
        if (length := float(np.linalg.norm(chord))) < _ON_THE_LINE:
            raise InputError(f"Nodes {start} and {end} coincide. Choose two that lie apart.")
        along = offsets @ chord / length
        is_beside = np.linalg.norm(offsets - np.outer(along, chord / length), axis=1) > _ON_THE_LINE
        return np.where(is_beside, np.nan, along), length

    def doubled_by(self, start: str, end: str) -> Member | None:
        """A member that runs along any part of this line."""
        stations, length = self._stations(start, end)
        of_ends = stations[self._ends]
        overlaps = np.minimum(of_ends.max(axis=1), length) - np.maximum(of_ends.min(axis=1), 0) > _ON_THE_LINE
        return self._members[overlaps.argmax()] if overlaps.any() else None

    def pieces(self, start: str, end: str) -> list[Pair]:
        """A member must be joined to each node that it passes through."""
        stations, length = self._stations(start, end)
        between = np.flatnonzero((stations > _ON_THE_LINE) & (stations < length - _ON_THE_LINE))
        return list(pairwise([start, *(self._names[row] for row in between[stations[between].argsort()]), end]))

    def _above_and_below(self, node: str) -> list[str]:
        in_plan = np.abs(self._table - self._points[node])[:, [0, 2]].max(axis=1)
        return [self._names[row] for row in np.flatnonzero(in_plan < _ON_THE_LINE)]

    def other_diagonal(self, start: str, end: str) -> Pair:
        corners = [
            next((it for it in self._above_and_below(node) if abs(self._points[it][1] - height) < _ON_THE_LINE), node)
            for node, height in ((end, self._points[start][1]), (start, self._points[end][1]))
        ]
        if {start, end}.intersection(corners):
            raise InputError(f"{start} and {end} are not opposite corners of a bay. Draw each diagonal by itself.")
        return corners[0], corners[1]

    def in_other_storeys(self, start: str, end: str) -> Iterator[Pair]:
        low, high = self._floors[start], self._floors[end]
        if low is None or high is None:
            raise InputError(f"Node {start if low is None else end} is on no floor. Draw each storey by itself.")
        starts, ends = ({self._floors[it]: it for it in self._above_and_below(node)} for node in (start, end))
        for floor in sorted(it for it in starts if it is not None and it != low):
            if (other := floor + high - low) in ends and max(floor, other) > 0:
                yield starts[floor], ends[other]


def braces_of(frame: Frame, points: Mapping[str, Array]) -> list[Member]:
    """The members that are pinned at both ends, and neither level nor upright."""
    pinned = (it for it in frame.members if it.pinned_start and it.pinned_end and {it.start, it.end} <= points.keys())
    chords = ((it, np.abs(points[it.end] - points[it.start])) for it in pinned)
    return [member for member, (x, y, z) in chords if min(y, x + z) > _ON_THE_LINE]


def with_drawn_members(project: Project, points: Mapping[str, Array], start: str, end: str, pen: Pen) -> Project:
    """`points` are the nodes' places. A stroke that would only double what is there is refused."""
    frame = frame_in(project)
    geometry = _Geometry(frame, points)
    lines = [(start, end), *([geometry.other_diagonal(start, end)] if pen.is_crossed else [])]
    if pen.in_every_storey:
        lines += [other for line in lines for other in geometry.in_other_storeys(*line)]
    pairs = [piece for line in lines if not geometry.doubled_by(*line) for piece in geometry.pieces(*line)]
    if not pairs and (doubled := geometry.doubled_by(start, end)):
        raise InputError(
            f"Member {doubled.name} already runs from {doubled.start} to {doubled.end}, and a second would double "
            "its strength. Select it to change it, or draw between other nodes."
        )
    taken = {member.name for member in frame.members}
    names = (name for number in count(1) if (name := f"{'d' if pen.is_brace else 'm'}{number}") not in taken)
    fields = {
        "section": pen.section,
        "group": next((it.group for it in braces_of(frame, points)), _BRACES) if pen.is_brace else "",
        "pinned_start": pen.is_brace,
        "pinned_end": pen.is_brace,
        "p_delta": not frame.members or any(it.p_delta for it in frame.members),  # a first-order frame stays so
    }
    new = [Member.create(name=next(names), start=first, end=last, **fields) for first, last in pairs]
    return with_tables(project, members=[*frame.members, *new])
