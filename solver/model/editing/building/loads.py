"""A described building's load cases, each with its random factors."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

from solver.codes.wind import WINDWARD, leeward_suction
from solver.model.editing.building.description import Building
from solver.model.editing.building.practice import FLOOR_LOADS
from solver.model.editing.edits import with_tables
from solver.model.editing.frame_generator import FramePlan
from solver.model.editing.random_loads import LoadModel, with_random_case, with_sustained_case
from solver.model.project import Project
from solver.model.structure.frame import FrameLoad
from solver.model.structure.load_cases import LoadCase, MemberLoad, Pressure

LEAN = 1 / 200  # φ0 of EN 1993-1-1, 5.3.2, without its reductions, which leaves room for the weight of the members
_DEAD, _IMPOSED, _SNOW = "Dead", "Imposed", "Snow"
_WIND = "Wind along "


class _Beam(NamedTuple):
    """One beam of the grid, on any floor."""

    axis: str
    i: int
    k: int
    panels: tuple[float, ...]  # the widths of those beside it

    def name(self, plan: FramePlan, floor: int) -> str:
        return plan.beam_at(self.axis, self.i, self.k, floor)


def _beams(building: Building) -> Iterator[_Beam]:
    xs, zs = building.bays_x, building.bays_z
    for i, k in product(range(len(xs)), range(len(zs) + 1)):
        yield _Beam("x", i, k, zs[max(k - 1, 0) : k + 1] or (building.spacing,) * 2)
    for k, i in product(range(len(zs)), range(len(xs) + 1)):
        yield _Beam("z", i, k, xs[max(i - 1, 0) : i + 1])


def _on_floors(building: Building, case: str, pressure: float, first: int, last: int) -> Iterator[Pressure]:
    layout = {"spans": building.slab_spans} if building.bays_z else {"width": building.spacing}
    if first <= last:
        yield Pressure.create(load_case=case, pressure=pressure, first_floor=first, last_floor=last, **layout)


def _imposed_on(building: Building, floor: int) -> float:
    is_like_floors = floor < len(building.heights) or building.roof_is_used
    return FLOOR_LOADS[building.use] if is_like_floors else building.practice.roof_upkeep


def _facade_weight(building: Building, plan: FramePlan) -> dict[str, list[Any]]:
    """Each storey's wall stands on the floor below it. Those at a plane frame's ends rest on its outer columns."""
    weights = [(floor, building.facade_load * height) for floor, height in enumerate(building.heights)][1:]
    if not building.facade_load:
        return {}
    if not building.bays_z:
        nodal = [
            FrameLoad(node=plan.node_at(i, 0, floor), y=-weight * building.spacing, load_case=_DEAD)
            for (floor, weight), i in product(weights, (0, len(building.bays_x)))
        ]
        return {"loads": nodal}
    outer = [beam for beam in _beams(building) if len(beam.panels) == 1]
    on_beams = [
        MemberLoad(member=beam.name(plan, floor), load_case=_DEAD, intensity=-weight)
        for (floor, weight), beam in product(weights, outer)
    ]
    return {"member_loads": on_beams}


def peak_wind_pressure(building: Building) -> float:
    """At the roof, in Pa. It is taken over the whole height."""
    return building.practice.peak_pressure(building.wind or 0.0, building.terrain, building.height)


def _winds(building: Building) -> Iterator[Pressure]:
    """From each side. The walls span from floor to floor."""
    peak = peak_wind_pressure(building)
    layout = {"spans": "y"} if building.bays_z else {"width": building.spacing}
    for axis, bays in (("x", building.bays_x), ("z", building.bays_z)):
        for windward, leeward in ("-+", "+-") if bays and peak else ():
            shares = {windward: WINDWARD, leeward: -leeward_suction(building.height, sum(bays))}
            for side, share in shares.items():
                case = _WIND + leeward + axis
                yield Pressure.create(load_case=case, surface=side + axis, pressure=round(share * peak), **layout)


def _forces_of_lean(building: Building, plan: FramePlan, cases: Iterable[str]) -> Iterator[FrameLoad]:
    """What stands for the lean in a first-order analysis. It goes with each wind, at the corners of each floor."""
    corners = list(product((0, len(building.bays_x)), (0, len(building.bays_z))))
    area = sum(building.bays_x) * sum(building.bays_z)
    for case, floor in product(cases, range(1, len(building.heights) + 1)):
        sign, axis = -1 if case[-2] == "-" else 1, case[-1]
        force = round(sign * LEAN * area * (building.dead_load + _imposed_on(building, floor)) / 4)
        for corner in corners:
            yield FrameLoad.create(node=plan.node_at(*corner, floor), load_case=case, **{axis: force})


def _influence_area(building: Building) -> float:
    """The smallest panel, as for an edge beam: the smaller the area, the more the load scatters."""
    return min(building.bays_x) * min(building.bays_z or [building.spacing])


def with_loads(project: Project, building: Building, plan: FramePlan) -> Project:
    """In an earthquake there is no wind or snow, and the floors carry their sustained load."""
    roof, is_static = len(building.heights), building.action == "loads"
    last_used = roof if building.roof_is_used else roof - 1
    imposed = LoadCase(name=_IMPOSED, kind="imposed", alternate_spans=not building.is_braced)
    cases = [LoadCase(name=_DEAD, own_weight=True), imposed]
    pressures = [
        *_on_floors(building, _DEAD, building.dead_load, 1, roof),
        *_on_floors(building, _IMPOSED, FLOOR_LOADS[building.use], 1, last_used),
        *_on_floors(building, _IMPOSED, building.practice.roof_upkeep, last_used + 1, roof),
    ]
    others = _facade_weight(building, plan)
    if is_static:
        winds = list(_winds(building))
        names = dict.fromkeys(wind.load_case for wind in winds)
        cases += [LoadCase(name=name, kind="wind") for name in names]
        pressures += winds
        others |= {"loads": list(_forces_of_lean(building, plan, names))} if building.is_first_order else {}
    if is_static and building.snow:
        cases.append(LoadCase(name=_SNOW, kind="snow"))
        pressures += _on_floors(building, _SNOW, building.practice.snow_on_roof * building.snow, roof, roof)
    project = with_tables(project, load_cases=cases, pressures=pressures, **others)

    model = LoadModel.create(use=building.use, area=_influence_area(building), characteristic=FLOOR_LOADS[building.use])
    for row, case in enumerate(cases):
        is_sustained = case.kind == "imposed" and not is_static
        project = (with_sustained_case if is_sustained else with_random_case)(project, row, model)
    return project
