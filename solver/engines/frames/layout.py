"""What all samples of a frame share: who is joined to whom, and what is read where.

A node's freedoms are x, y and rotation in a plane; x, y, z and three rotations in space. A solver's
*readings* are numbered: all nodes' displacements, all members' basic forces, the base shears in x and z,
and all members' ductilities (peak steel strain over yield strain).
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from solver.engines.columns import Column
from solver.structure.frame import Frame
from solver.structure.parts import AXES
from solver.values import Array, Indices


class Layout:
    """Built with all variables at their means. The frame's names must resolve."""

    def __init__(self, frame: Frame, means: Mapping[str, Array]) -> None:
        self.frame, self.means = frame, dict(means)
        self.spatial = frame.dimensions == 3
        self.freedoms, self.basic_forces = (6, 6) if self.spatial else (3, 3)
        self.sideways = [0, 2] if self.spatial else [0]
        self.nodes = {node.name: index for index, node in enumerate(frame.nodes)}
        self.members = {member.name: index for index, member in enumerate(frame.members)}
        self.coordinates = Column(getattr(node, axis) for node in frame.nodes for axis in AXES)
        self.points = self.coordinates(means, 1).reshape(-1, 3)
        self.size = float(np.ptp(self.points, axis=0).max())

        self.ends = np.array([(self.nodes[it.start], self.nodes[it.end]) for it in frame.members])
        self.pinned = np.array([(it.pinned_start, it.pinned_end) for it in frame.members])
        spans = self.points[self.ends[:, 1]] - self.points[self.ends[:, 0]]
        self.is_upright = np.hypot(spans[:, 0], spans[:, 2]) <= 0.05 * np.abs(spans[:, 1])
        # However a member was typed, the top of its section faces up; or towards -x, in a column.
        backwards = np.where(self.is_upright, spans[:, 1], spans[:, 0]) < 0
        for pairs in (self.ends, self.pinned):
            pairs[backwards] = pairs[backwards, ::-1]
        never = np.zeros((len(self.ends), 1), dtype=bool)
        self.released = np.hstack([never, self.pinned, self.pinned, self.pinned.any(axis=1, keepdims=True)])
        sections = [section.name for section in frame.sections]
        self.section_of = np.array([sections.index(member.section) for member in frame.members])
        self.p_delta = np.array([member.p_delta for member in frame.members])
        self.turned = np.array([member.turned and self.spatial for member in frame.members])

        self.held = np.zeros((len(frame.nodes), self.freedoms), dtype=bool)
        for support in frame.supports:
            rotations = [support.clamped] * (self.freedoms - frame.dimensions)
            self.held[self.nodes[support.node]] |= [*(getattr(support, axis) for axis in frame.axes), *rotations]
        # Where only pins meet, nothing turns the node, and nothing depends on how it turns.
        self.held[np.setdiff1d(np.arange(len(frame.nodes)), self.ends[~self.pinned]), frame.dimensions :] = True

        self.first_force = self.held.size
        self.first_shear = self.first_force + len(frame.members) * self.basic_forces
        self.first_ductility = self.first_shear + 2
        self.readings = self.first_ductility + len(frame.members)

    def freedom(self, node: Indices | int, axis: int) -> Indices:
        return node * self.freedoms + axis

    @cached_property
    def member_freedoms(self) -> Indices:
        return (self.ends[:, :, None] * self.freedoms + np.arange(self.freedoms)).reshape(len(self.ends), -1)

    @cached_property
    def free_translations(self) -> Indices:
        return np.flatnonzero(~self.held & (np.arange(self.freedoms) < self.frame.dimensions))

    @cached_property
    def floors(self) -> list[list[int]]:
        """Each floor's nodes, from the left."""
        floors: list[list[int]] = [[] for _ in range(self.frame.storey_count + 1)]
        for index in np.lexsort((self.points[:, 2], self.points[:, 0])).tolist():
            if (floor := self.frame.nodes[index].floor) is not None:
                floors[floor].append(index)
        return floors

    @cached_property
    def column_lines(self) -> list[Indices]:
        """For each storey, the (lower, upper) nodes at which it is read: the left line in a plane, all in space."""
        lines = []
        for lower, upper in zip(self.floors, self.floors[1:], strict=False):
            plan = self.points[:, [0, 2]]
            distances = np.linalg.norm(plan[upper][:, None] - plan[lower], axis=-1)
            pairs = np.column_stack([np.take(lower, distances.argmin(axis=1)), upper])
            nearest = distances.min(axis=1)
            pairs = pairs[nearest <= nearest.min() + 0.01 * self.size]
            lines.append(pairs if self.spatial else pairs[:1])
        return lines

    @cached_property
    def roof_node(self) -> int:
        """The node that a pushover steers: the left one in a plane, the most central one in space."""
        roof = self.floors[-1]
        offsets = np.linalg.norm(self.points[roof] - self.points[roof].mean(axis=0), axis=1)
        return roof[int(offsets.round(6).argmin())] if self.spatial else int(self.column_lines[-1][0, 1])
