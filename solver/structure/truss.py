"""A pin-jointed, linear elastic truss. The y axis points up, in two dimensions and in three."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from solver.errors import InputError, quoted
from solver.formulas.formula import Identifier
from solver.text.units import AREA, FORCE, LENGTH, STRESS, Dimension
from solver.values import Expression, Frozen, Label, require_unique

MAX_NODES = 1000
MAX_BARS = 5000
AXES = ("x", "y", "z")

Quantity = Literal["displacement", "force", "stress", "reaction"]
Direction = Literal["+x", "-x", "+y", "-y", "+z", "-z"]


class Node(Frozen):
    name: Label
    x: Expression = 0.0
    y: Expression = 0.0
    z: Expression = 0.0


class Bar(Frozen):
    name: Label
    start: Label
    end: Label
    modulus: Expression
    area: Expression


class Support(Frozen):
    """True where the node is held."""

    node: Label
    x: bool = False
    y: bool = False
    z: bool = False


class Load(Frozen):
    node: Label
    x: Expression = 0.0
    y: Expression = 0.0
    z: Expression = 0.0


class Response(Frozen):
    """A result with a name that limit states can use. Tension is positive; bars ignore `direction`."""

    name: Identifier
    quantity: Quantity
    at: Label
    direction: Direction = "-y"

    @property
    def is_of_node(self) -> bool:
        return self.quantity in ("displacement", "reaction")


class Entry(NamedTuple):
    """One number or formula of the truss, and where it stands."""

    table: str
    row: int
    field: str
    expression: float | str
    dimension: Dimension


_DIMENSIONS = {"displacement": LENGTH, "force": FORCE, "stress": STRESS, "reaction": FORCE}
# Every truss has these: the greatest magnitude over all nodes or bars.
ENVELOPES = {"max_displacement": LENGTH, "max_force": FORCE, "max_stress": STRESS}


class Truss(Frozen):
    kind: Literal["truss"] = "truss"
    dimensions: Literal[2, 3] = 2
    nodes: Annotated[tuple[Node, ...], Field(max_length=MAX_NODES)] = ()
    bars: Annotated[tuple[Bar, ...], Field(max_length=MAX_BARS)] = ()
    supports: Annotated[tuple[Support, ...], Field(max_length=MAX_NODES)] = ()
    loads: Annotated[tuple[Load, ...], Field(max_length=MAX_BARS)] = ()
    responses: Annotated[tuple[Response, ...], Field(max_length=MAX_NODES)] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_unique((node.name for node in self.nodes), "nodes", "nodes")
        require_unique((bar.name for bar in self.bars), "bars", "bars")
        require_unique([*ENVELOPES, *(it.name for it in self.responses)], "responses", "responses")
        if self.dimensions == 2:
            out_of_plane = [it.name for it in self.nodes if it.z] + [it.node for it in self.loads if it.z]
            if out_of_plane:
                raise InputError(
                    f"Node {quoted(out_of_plane[0])} has a z coordinate or a load in z, which a plane truss "
                    "cannot have. Set it to zero, or use three dimensions.",
                    "dimensions",
                )
        return self

    @property
    def axes(self) -> tuple[str, ...]:
        return AXES[: self.dimensions]

    @property
    def summary(self) -> str:
        return f"{'Plane' if self.dimensions == 2 else 'Space'} truss: {len(self.nodes)} nodes, {len(self.bars)} bars"

    @property
    def response_dimensions(self) -> dict[str, Dimension]:
        return {it.name: _DIMENSIONS[it.quantity] for it in self.responses} | ENVELOPES

    def entries(self) -> Iterator[Entry]:
        tables = {
            "nodes": dict.fromkeys(self.axes, LENGTH),
            "bars": {"modulus": STRESS, "area": AREA},
            "loads": dict.fromkeys(self.axes, FORCE),
        }
        for table, fields in tables.items():
            for row, record in enumerate(getattr(self, table)):
                for field, dimension in fields.items():
                    yield Entry(table, row, field, getattr(record, field), dimension)
