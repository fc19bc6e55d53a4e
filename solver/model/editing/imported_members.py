"""What an imported frame's members lack: bars, which its program was to design, and the means to yield."""

from collections import Counter
from collections.abc import Collection
from typing import Annotated, NamedTuple

from pydantic import Field

from solver.core.errors import InputError, quoted
from solver.core.values import Frozen, Label, Number
from solver.model.editing.edits import frame_in, with_tables
from solver.model.editing.member_checks import with_checks
from solver.model.editing.random_frame import material_models, missing_checks, with_random_materials
from solver.model.project import Project
from solver.model.structure.bars import Bars
from solver.model.structure.frame import Frame
from solver.model.structure.sections import AREA_OF_BARS, Material, Section

FIBRE_FACTORS = dict.fromkeys(("axial_factor", "strong_factor", "weak_factor"), 1.0)  # fibres crack by themselves
_MODULUS_OF_BARS = 200e9  # EN 1992-1-1, 3.2.7
_STAYS_ELASTIC = "elastic"

Size = Annotated[Number, Field(gt=0, le=10)]


class Bare(NamedTuple):
    """The concrete members of one group and section, which have no bars."""

    group: str
    section: str
    members: int


class GivenBars(Frozen):
    """As the engineer types them."""

    top_bars: Bars = ""
    bottom_bars: Bars = ""
    side_bars: Bars = ""
    cover: Size = 0.05
    hoop_diameter: Size | None = None
    hoop_spacing: Size | None = None
    hoop_legs: Annotated[Number, Field(gt=0, le=50)] = 2.0
    rebar: Label | None = None  # one of the frame's materials, or else a new one of this strength
    strength: Annotated[Number, Field(ge=1e8, le=2e9)] = 500e6


def copy_name(name: str, purpose: str) -> str:
    """Of a copy of a material or a section. By its name, it follows the original when the file is revised."""
    return f"{name[:100]} ({purpose[:16].strip()})"


def bare_members(frame: Frame) -> list[Bare]:
    """No check reaches these."""
    concrete = {material.name for material in frame.materials if material.is_concrete}
    plain = {it.name for it in frame.sections if it.shape == "rectangle" and it.material in concrete}
    counts = Counter((member.group, member.section) for member in frame.members if member.section in plain)
    return [Bare(group, section, count) for (group, section), count in sorted(counts.items())]


def bar_materials(frame: Frame) -> list[str]:
    """Those of which bars can be, the most used first."""
    uses = Counter(section.rebar for section in frame.sections if section.shape == "rc")
    bodies = {section.material for section in frame.sections}
    steels = [it.name for it in frame.materials if it.kind == "steel" and (uses[it.name] or it.name not in bodies)]
    return sorted(steels, key=lambda name: -uses[name])


def _reinforced(section: Section, bars: GivenBars, rebar: str, name: str) -> Section:
    if not (bars.top_bars and bars.bottom_bars):
        raise InputError("Give the bars of the top and of the bottom, such as 3x20.")
    if (bars.hoop_diameter is None) != (bars.hoop_spacing is None):
        raise InputError("Give both the hoops' diameter and their spacing, or neither.")
    areas = dict.fromkeys(AREA_OF_BARS.values(), 0.0)  # they follow from the bars
    return section.changed(
        **areas, **bars.model_dump(exclude={"rebar", "strength"}), name=name, shape="rc", rebar=rebar
    )


def with_bars(project: Project, chosen: Collection[Bare], bars: GivenBars) -> Project:
    """A section that other members use too is copied. In a frame that is random already, the bars become so."""
    frame = frame_in(project)
    if not chosen:
        raise InputError("Tick the members that have these bars.")
    materials, sections = list(frame.materials), {section.name: section for section in frame.sections}
    rebar = bars.rebar or f"Bars {bars.strength / 1e6:g}"
    if all(material.name != rebar for material in materials):
        materials.append(Material.create(name=rebar, kind="steel", modulus=_MODULUS_OF_BARS, strength=bars.strength))
    shared = {bare.section for bare in bare_members(frame) if bare not in chosen}
    names = {}
    for group, section, _ in chosen:
        name = names[group, section] = copy_name(section, group or "others") if section in shared else section
        if name != section and any(member.section == name for member in frame.members):
            raise InputError(f"There is a section {quoted(name)} already. Rename it, or give these members that one.")
        sections[name] = _reinforced(sections[section], bars, rebar, name)
    members = [
        member.changed(section=names[key]) if (key := (member.group, member.section)) in names else member
        for member in frame.members
    ]
    project = with_tables(project, materials=materials, sections=list(sections.values()), members=members)
    if not frame.member_checks:
        return project
    fixed = material_models(frame_in(project))
    project = with_random_materials(project, {name: title for name, title in fixed.items() if name == rebar})
    kinds = [kind for kind in missing_checks(frame_in(project)) if kind not in missing_checks(frame)]
    return with_checks(project, kinds) if kinds else project


def _can_yield(section: Section, material: Material) -> bool:
    if material.is_concrete:
        return section.shape == "rc"
    return material.strength is not None and section.shape != "constants"


def elastic_sections(frame: Frame) -> dict[str, bool]:
    """Those in use that are elastic, and whether each could yield."""
    materials, in_use = {it.name: it for it in frame.materials}, {it.section for it in frame.members if not it.is_link}
    return {
        section.name: _can_yield(section, material)
        for section in frame.sections
        if section.name in in_use and (material := materials.get(section.material)) and material.is_elastic
    }


def with_yielding(project: Project) -> Project:
    """Elastic steel and concrete become fibres. A section that cannot yield gets an elastic copy of its material."""
    frame = frame_in(project)
    able = {name for name, can_yield in elastic_sections(frame).items() if can_yield}
    if not able:
        raise InputError("No elastic member can yield. Concrete needs bars, and steel a strength and a shape.")
    materials = {material.name: material for material in frame.materials}
    elastic = {section.material: materials[section.material] for section in frame.sections if section.name in able}
    sections = []
    for section in frame.sections:
        if (material := elastic.get(section.material)) and _can_yield(section, material):
            section = section.changed(**FIBRE_FACTORS)
        elif material:
            name = copy_name(material.name, _STAYS_ELASTIC)
            materials[name], section = material.changed(name=name), section.changed(material=name)
        sections.append(section)
    materials |= {name: it.changed(kind="concrete" if it.is_concrete else "steel") for name, it in elastic.items()}
    return with_tables(project, materials=list(materials.values()), sections=sections)
