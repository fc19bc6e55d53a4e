"""A revised model takes the place of an imported frame, and the engineer's edits stay.

Three frames are compared, field by field: the earlier import, the project's and the revised one. What only one side
changed is taken from that side. Where both did, the file wins, but a formula stays and is a conflict: a doubt.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from solver.core.errors import InputError, listed, quoted
from solver.core.numbers import show_number
from solver.model.editing.edits import frame_in, with_tables
from solver.model.editing.imported_members import FIBRE_FACTORS, bare_members
from solver.model.editing.library import LIBRARY
from solver.model.editing.random_frame import (
    material_models,
    with_random_strength,
    without_spare_variables,
)
from solver.model.project import Project
from solver.model.structure.as_imported import as_imported
from solver.model.structure.frame import Frame
from solver.model.structure.load_cases import LoadCase
from solver.model.structure.origin import MAX_NOTES, Origin
from solver.model.structure.parts import Part, noun
from solver.model.structure.sections import AREA_OF_BARS, SHAPE_FIELDS, Material, Section

Rows = dict[Hashable, Any]

_PLACE_FIELDS = ("node", "member", "load_case", "case", "kind", "direction", "surface", "start", "end")
_BAR_FIELDS = ("shape", *(field for field in SHAPE_FIELDS["rc"] if field not in ("depth", "width")))
_TABLES_OF_COPIES = ("materials", "sections")
_RESULTS = ("periods", "periods_have_p_delta", "patterns", "member_forces")
_MOST_NAMED = 5


def _keyed(parts: Sequence[Any]) -> Rows:
    """By name. A row without one is known by its place, and by how many came before it there."""
    rows: Rows = {}
    seen = Counter[tuple[Any, ...]]()
    for part in parts:
        if "name" in part.__dict__:
            rows[part.name] = part
        else:
            place = tuple(part.__dict__.get(field) for field in _PLACE_FIELDS if "id" in part.__dict__)
            rows[place, seen[place]] = part
            seen[place] += 1
    return rows


def _place(part: Any) -> str:
    fields = part.__dict__
    return str(next((fields[it] for it in ("name", "node", "member", "load_case") if fields.get(it)), "all"))


def _differing(one: Part, other: Part) -> list[str]:
    return [field for field, value in one.__dict__.items() if field != "id" and value != other.__dict__[field]]


def _formulas(part: Part) -> list[str]:
    return [text for field in part.formulas if isinstance(text := getattr(part, field), str)]


def _shown(value: object) -> str:
    return show_number(value, 4) if isinstance(value, float) else quoted(value)


def _original(name: str, names: Rows) -> str | None:
    """Of a copy that `copy_name` named."""
    stem = name.rpartition(" (")[0]
    return stem if stem in names else None


class _Merge:
    """Of the three frames. It keeps account of what happened to each table."""

    def __init__(self, project: Project, earlier: Frame, revised: Frame) -> None:
        self.project, self._earlier, self._revised = project, earlier, revised
        self._own = frame_in(project)
        self.events: dict[tuple[str, str], list[str]] = defaultdict(list)  # by table and event, the places
        self.conflicts: list[str] = []
        self.regraded: dict[str, str] = {}  # the materials whose variable was of another grade, and its name

    def _conflict(self, table: str, part: Part, text: str) -> None:
        place = f" {quoted(_place(part))}" if "name" in part.__dict__ else f" at {quoted(_place(part))}"
        self.conflicts.append(f"{noun(table).capitalize()}{place}: {text}")

    def _is_of_library(self, formula: str, nominal: object) -> bool:
        """Whether it is just the variable that the library makes of this value."""
        variable = next((it for it in self.project.variables if it.name == formula), None)
        if variable is None or variable.description not in LIBRARY or not isinstance(nominal, float):
            return False
        try:
            made = LIBRARY[variable.description].variable(variable.description, formula, nominal, variable.display_unit)
        except InputError:
            return False
        return variable.changed(between_members=None) == made

    def _merged(self, table: str, earlier: Part, own: Part, revised: Part) -> Part:
        """A row that both sides have changed."""
        changes = {field: getattr(revised, field) for field in _differing(earlier, revised)}
        if isinstance(revised, Section) and not changes.keys().isdisjoint(("shape", *AREA_OF_BARS.values())):
            changes |= {field: getattr(revised, field) for field in _BAR_FIELDS}  # the file's bars, and no mixture
        if isinstance(own, LoadCase) and changes.get("kind", own.kind) != own.kind and _formulas(own):
            self._conflict(table, own, f"it is now of the kind {changes['kind']}, and its factor is as it was.")
        is_overruled = False
        for field in [field for field in _differing(earlier, own) if field in changes]:
            before, edited = getattr(earlier, field), getattr(own, field)
            if field not in own.formulas or not isinstance(edited, str):
                is_overruled |= edited != changes[field] and field not in FIBRE_FACTORS
            elif isinstance(own, Material) and field == "strength" and self._is_of_library(edited, before):
                self.regraded[own.name] = edited
            else:
                values = f"from {_shown(before)} to {_shown(changes.pop(field))} (SI units)"
                text = f"the file changed its {field.replace('_', ' ')} {values}, and it is still {quoted(edited)}."
                self._conflict(table, own, text)
        try:
            merged = own.changed(**changes)
        except InputError:
            self._conflict(table, own, "your edits do not suit the revised one, and are gone.")
            return revised.changed(name=_place(own)) if "name" in own.__dict__ else revised
        if is_overruled:
            self.events[table, "edited by you, and overruled by the file"].append(_place(own))
        return merged

    def _of_the_file(self, table: str, earlier: Any, own: Any, revised: Any) -> Part | None:
        """A row that the revised file has."""
        if earlier is None:
            self.events[table, "new"].append(_place(revised))
            if own is not None and own != revised:
                self._conflict(table, own, "you had added one, and the file's has taken its place.")
            return revised
        if earlier == revised:
            return own
        self.events[table, "changed"].append(_place(revised))
        if own is None:
            self._conflict(table, revised, "you had deleted or renamed it, so the file's change is not in the frame.")
            return None
        return self._merged(table, earlier, own, revised)

    def rows(self, table: str) -> list[Part]:
        earlier, own, revised = (_keyed(frame.rows(table)) for frame in (self._earlier, self._own, self._revised))
        parts = [self._of_the_file(table, earlier.get(key), own.get(key), part) for key, part in revised.items()]
        for key in (key for key in earlier if key not in revised):
            self.events[table, "gone"].append(_place(earlier[key]))
            if key in own and "name" not in own[key].__dict__ and _formulas(own[key]):
                self._conflict(
                    table, own[key], f"the file no longer has it, so {quoted(_formulas(own[key])[0])} is gone."
                )
        for key, part in own.items():
            if key in earlier or key in revised:
                continue
            original = _original(part.name, earlier) if table in _TABLES_OF_COPIES else None
            if original in revised and earlier[original] != revised[original]:
                part = self._merged(table, earlier[original], part, revised[original])
            parts.append(part)
        return [part for part in parts if part is not None]

    def note_other_bars(self, members: list[Any], sections: list[Any]) -> None:
        """A member that the file has moved to another section leaves the bars behind that the engineer gave it."""
        bars = {it.name: [getattr(it, field) for field in _BAR_FIELDS] for it in (*self._own.sections, *sections)}
        given = {it.name for it in self._own.sections if it.top_bars}
        before = {member.name: member.section for member in self._own.members}
        for member in members:
            if (section := before.get(member.name)) in given and bars[section] != bars.get(member.section):
                text = f"its section is now {quoted(member.section)}, without the bars that you gave {quoted(section)}."
                self._conflict("members", member, text)

    def linked(self, tables: dict[str, list[Part]]) -> None:
        """What a row names is brought back where that can be done. Otherwise the row goes too."""
        names = {table: set(map(_place, parts)) for table, parts in tables.items()}
        for table in ("members", "sections", "supports", "masses", "loads", "member_loads", "pressures"):
            kept = []
            for part in tables[table]:
                links = [(getattr(part, field), target) for field, target in part.links().items() if part.uses(field)]
                lost = [(name, target) for name, target in links if name is not None and name not in names[target]]
                for name, target in lost:
                    spare = [
                        *self._revised.rows(target),
                        *(self._own.rows(target) if target in _TABLES_OF_COPIES else ()),
                    ]
                    found = next((it for it in spare if it.name == name), None) if target != "members" else None
                    if found is None:
                        self._conflict(table, part, f"it is left out, since there is no {noun(target)} {quoted(name)}.")
                        break
                    tables[target].append(found)
                    names[target].add(name)
                else:
                    kept.append(part)
            tables[table], names[table] = kept, set(map(_place, kept))


def _with_fibre_factors(tables: dict[str, list[Any]]) -> None:
    yielding = {material.name for material in tables["materials"] if not material.is_elastic}
    tables["sections"] = [it.changed(**FIBRE_FACTORS) if it.material in yielding else it for it in tables["sections"]]


def _regraded(project: Project, variables: dict[str, str]) -> tuple[Project, list[str]]:
    """A material of another grade gets the library's variable for that."""
    titles, materials, news = material_models(frame_in(project)), [], []
    known = {variable.name: variable for variable in project.variables}
    for material in frame_in(project).materials:
        if material.name in variables and material.name in titles and isinstance(material.strength, float):
            project, name = with_random_strength(project, titles[material.name], material.strength)
            if name not in known:
                last = project.variables[-1].changed(between_members=known[variables[material.name]].between_members)
                project = project.changed(variables=[*project.variables[:-1], last])
            news.append(
                f"{quoted(material.name)} has another grade: its strength is {name}, not {variables[material.name]}."
            )
            material = material.changed(strength=name)
        materials.append(material)
    return without_spare_variables(with_tables(project, materials=materials), set(variables.values())), news


def _unchanged_places(project: Project, merge: _Merge) -> set[str]:
    """Those at which a reason against a doubt is still about the same thing."""
    touched: dict[str, set[str]] = defaultdict(set)
    for (table, _), places in merge.events.items():
        touched[table].update(places)
    frame = frame_in(project)
    sections = touched["sections"] | {
        it.name
        for it in frame.sections
        if touched["materials"] & {it.material, it.rebar} or it.name.rpartition(" (")[0] in touched["sections"]
    }
    changed_members = touched["members"] | touched["member_loads"]
    members = {
        it.name
        for it in frame.members
        if it.name not in changed_members and it.section not in sections and not touched["nodes"] & {it.start, it.end}
    }
    others = [
        *project.events,
        *(f"Limit state {name}" for name in project.events),
        *(it.name for it in frame.histories),
    ]
    return members | set(others)


def _unchanged_subjects(before: Origin, after: Origin) -> set[str]:
    """Of the doubts about the import itself. A note that names only its first objects may hide a new one."""
    same = {note.subject for note in after.notes if note in before.notes and note.count == len(note.names)}
    differing = {note.subject for note in after.notes if note not in before.notes}
    earlier, revised = ({it.name for it in origin.patterns if it.kind == "earthquake"} for origin in (before, after))
    quakes = ["Earthquake"] if revised <= earlier else []
    return {*(f"Import, {subject}" for subject in same - differing), *quakes, *before.conflicts}


def _with_reasons_only_at(project: Project, places: set[str]) -> tuple[Project, list[str]]:
    kept, news = [], []
    for reason in project.set_aside:
        if held := [place for place in reason.places if place in places]:
            kept.append(reason.changed(places=held))
        lost = [place for place in reason.places if place not in places]
        if lost or not held:
            where = f" at {listed(lost, _MOST_NAMED)}" if lost else ""
            news.append(f"A doubt stands again{where}. It was set aside with the reason {quoted(reason.reason)}.")
    return project.changed(set_aside=kept), news


def _in_words(merge: _Merge, frame: Frame, before: Origin, after: Origin) -> Iterator[str]:
    for (table, event), places in merge.events.items():
        named = listed(dict.fromkeys(places), _MOST_NAMED)
        if isinstance(getattr(frame, table, None), tuple):
            where = named if table in ("materials", "sections", "nodes", "members", "load_cases") else f"at {named}"
            yield f"{table.replace('_', ' ').capitalize()}, {len(places):,} {event}: {where}."
        else:
            yield f"The {noun(table)}: {event}."
    if subjects := [note.subject for note in after.notes if note not in before.notes]:
        yield f"New or changed notes of the import: {listed(dict.fromkeys(subjects))}."


def _still_to_do(project: Project, merge: _Merge) -> Iterator[str]:
    frame = frame_in(project)
    if project.variables and (merge.events.get(("materials", "new")) or merge.events.get(("load_cases", "new"))):
        yield "New materials and load cases are still fixed. Make them random."
    if merge.events.get(("members", "new")) and (count := sum(bare.members for bare in bare_members(frame))):
        yield f"{count:,} concrete members have no bars."


def with_revised_model(project: Project, revised: Frame) -> Project:
    """The new origin says what changed. Raises `InputError` if the project's frame is not an import."""
    own = frame_in(project)
    earlier, before, after = as_imported(own), own.origin, revised.origin
    if earlier is None or before is None or after is None:
        raise InputError("This project has no record of an earlier import. Start a new project with the file.")
    merge = _Merge(project, earlier, revised)
    tables = {table: merge.rows(table) for table in Frame.tables}
    merge.linked(tables)
    merge.note_other_bars(tables["members"], tables["sections"])
    _with_fibre_factors(tables)
    frame = revised.with_rows(**tables)
    # `with_tables` lets an analysis forget a row that is gone.
    project = with_tables(project.changed(structure=frame), **{table: frame.rows(table) for table in Frame.tables})
    project, changes = _regraded(project, merge.regraded)
    changes = [*_in_words(merge, frame, before, after), *changes, *_still_to_do(project, merge)]
    if changes:
        places = _unchanged_places(project, merge) | _unchanged_subjects(before, after)
        project, news = _with_reasons_only_at(project, places)
        changes += news
        if before.periods and not after.periods:
            changes.append("The source's results were of the earlier model. Give those of this one.")
    elif not (after.periods or after.member_forces):  # those that the engineer gave still hold
        after = after.changed(**{field: getattr(before, field) for field in _RESULTS})
    conflicts = list(dict.fromkeys([*before.conflicts, *merge.conflicts]))
    if len(conflicts) > MAX_NOTES:
        conflicts[MAX_NOTES - 1 :] = [f"There are {len(conflicts) - MAX_NOTES + 1:,} more conflicts."]
    after = after.changed(changes=changes[:MAX_NOTES] or ["The model is as it was."], conflicts=conflicts)
    return project.changed(structure=frame_in(project).changed(origin=after))
