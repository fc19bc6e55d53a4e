"""The source's areas as plane polygons."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.core.errors import InputError
from solver.core.values import Array, Mask
from solver.io.importers.models.conversion.context import Conversion
from solver.io.importers.models.conversion.layout import Layout, nearest_on_lines
from solver.io.importers.models.source import Area
from solver.io.importers.models.vectors import area_vector

IN_PLANE = 0.06  # m: what lies so near a surface lies in it
_LEVEL, _STEEPEST_FLOOR = np.cos(np.radians([1, 50]))
_LEAST_AREA = 1e-6  # m²


def winding(points: Array, starts: Array, ends: Array) -> Array:
    """How often these edges go anticlockwise round each point of a plane."""
    u, v = points[:, None, 0], points[:, None, 1]
    side = (ends[:, 0] - starts[:, 0]) * (v - starts[:, 1]) - (ends[:, 1] - starts[:, 1]) * (u - starts[:, 0])
    rising, falling = (starts[:, 1] <= v) & (v < ends[:, 1]), (ends[:, 1] <= v) & (v < starts[:, 1])
    return (rising & (side > 0)).sum(axis=1) - (falling & (side < 0)).sum(axis=1)


@dataclass(frozen=True)
class Surface:
    """Its first axis is that of its span, or of its longest edge. The third is its normal."""

    name: str
    source: Area
    corners: Array
    axes: Array
    size: float  # m²

    @classmethod
    def of(cls, name: str, area: Area, conversion: Conversion) -> "Surface | None":
        """None, if it encloses nothing."""
        corners = conversion.turned(area.corners).reshape(-1, 3)
        normal = np.array(area_vector(corners.tolist()))
        if (size := float(np.linalg.norm(normal))) < _LEAST_AREA:
            return None
        edges, normal = np.roll(corners, -1, axis=0) - corners, normal / size
        for along in (conversion.turned(area.span or (0, 0, 0)), edges[(edges**2).sum(axis=1).argmax()]):
            first = along - (along @ normal) * normal
            if (length := np.linalg.norm(first)) > 1e-6:
                return cls(
                    name, area, corners, np.array([first / length, np.cross(normal, first / length), normal]), size
                )
        return None

    @property
    def is_level(self) -> bool:
        return bool(abs(self.axes[2, 1]) > _LEVEL)

    @property
    def is_floor(self) -> bool:
        """Or a roof, or a stair."""
        return bool(abs(self.axes[2, 1]) > _STEEPEST_FLOOR)

    def local(self, points: Array) -> Array:
        return (points - self.corners[0]) @ self.axes.T

    @cached_property
    def outline(self) -> Array:
        """Its corners in its own plane, anticlockwise."""
        return self.local(self.corners)[:, :2]

    @cached_property
    def thickness(self) -> float:
        """Within which a point lies in it. A warped one has more."""
        return IN_PLANE + float(np.abs(self.local(self.corners)[:, 2]).max())

    def holds(self, points: Array) -> Mask:
        """Those in it or on its edge."""
        local, following = self.local(points), np.roll(self.outline, -1, axis=0)
        _, to_edges = nearest_on_lines(local[:, None, :2], self.outline, following - self.outline)
        is_within = (winding(local[:, :2], self.outline, following) != 0) | (to_edges.min(axis=1) < IN_PLANE)
        return is_within & (np.abs(local[:, 2]) < self.thickness)


class Boxes:
    """Finds quickly which of many objects come near a place."""

    def __init__(self, lows: Array, highs: Array) -> None:
        self._lows, self._highs = np.ascontiguousarray(lows.T), np.ascontiguousarray(highs.T)

    @classmethod
    def round_surfaces(cls, surfaces: list[Surface]) -> "Boxes":
        extents = np.reshape([(it.corners.min(axis=0), it.corners.max(axis=0)) for it in surfaces], (-1, 2, 3))
        return cls(extents[:, 0], extents[:, 1])

    def near(self, points: Array, reach: Array | float) -> Array:
        """The rows of those that come within reach of the box round these points."""
        low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
        return np.flatnonzero(((self._lows <= high[:, None]) & (self._highs >= low[:, None])).all(axis=0))


def surfaces_of(conversion: Conversion) -> list[Surface]:
    found = {name: Surface.of(name, area, conversion) for name, area in conversion.source.areas.items()}
    conversion.note(
        "left_out", "Areas without extent", [name for name, it in found.items() if not it], "They are lines."
    )
    return [surface for surface in found.values() if surface]


def require_few_shells(conversion: Conversion, layout: Layout, surfaces: list[Surface]) -> None:
    """Steep shells that did not become wide columns are structure that a frame cannot hold."""
    shells = [it.name for it in surfaces if it.source.material and not it.is_floor and not it.source.is_opening]
    members = {piece.source_name for piece in layout.pieces if not piece.source.is_link}
    if len(shells) > len(members) / 4:
        raise InputError(
            f"It is mostly shells: {len(shells):,} steep areas, beside {len(members):,} members, are no upright "
            "rectangular walls. BetaFrame solves frames. Model them as members, and export again."
        )
    conversion.note(
        "left_out",
        "Steep shells",
        shells,
        "They are no upright rectangular walls. Their weight and loads are kept, but not their stiffness or strength.",
        "Model them as members, or set this aside if they carry nothing.",
    )
