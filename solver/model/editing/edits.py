"""Edits that reach further than one row: whatever refers to a name follows it."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, TypeVar

from solver.core.formulas.tokens import renamed
from solver.core.values import Frozen, unused_name
from solver.model.analyses import Analysis, Varying
from solver.model.definitions import Definition
from solver.model.editing.frame_generator import FramePlan
from solver.model.observations import Measured
from solver.model.project import Project
from solver.model.structure.external import External
from solver.model.structure.frame import Frame
from solver.model.structure.histories import GroundMotionRecord, History
from solver.model.structure.member_checks import NOT
from solver.model.structure.parts import Part, UnnamedPart, row_key
from solver.model.structure.truss import Truss
from solver.model.structure.workbook import Workbook
from solver.model.variables import Correlation

Row = TypeVar("Row", bound=Frozen)
Tables = dict[str, Sequence[Any]]
Rename = Callable[[str], str]

STRUCTURE_TABLES = frozenset((*Truss.tables, *FramePlan.tables, *External.tables, *Workbook.tables))
_DEPENDANTS = {  # the tables whose rows go with the row that they name
    "nodes": ("bars", "members", "supports", "loads", "masses"),
    "members": ("member_loads",),
    "load_cases": ("loads", "member_loads", "pressures"),
}
_LIMIT_STATE_FORMULAS = ("g", "response", "limit")


def frame_in(project: Project) -> Frame:
    """Of a project whose structure is known to be a frame."""
    assert isinstance(project.structure, Frame)
    return project.structure


def records(project: Project, table: str) -> Sequence[Any]:
    """The rows of one of the project's tables, or of its structure's."""
    if table not in STRUCTURE_TABLES:
        return getattr(project, table)
    return project.structure.rows(table) if project.structure else ()


def _without_lost_parameter(analysis: Analysis, tables: Tables) -> Analysis:
    """An analysis forgets a deleted row that has no name, since a later row may be given the same id."""
    parameter = analysis.parameter if isinstance(analysis, Varying) else None
    if parameter is None or parameter.table not in tables:
        return analysis
    rows = tables[parameter.table]
    is_lost = all(isinstance(row, UnnamedPart) and row_key(row) != parameter.name for row in rows)
    return analysis.changed(parameter=None) if is_lost else analysis


def with_tables(project: Project, **tables: Sequence[Any]) -> Project:
    """The project with whole tables replaced, its own and its structure's alike."""
    of_structure = {name: rows for name, rows in tables.items() if name in STRUCTURE_TABLES}
    changes: dict[str, Any] = {name: rows for name, rows in tables.items() if name not in STRUCTURE_TABLES}
    if project.structure and of_structure:
        changes["structure"] = project.structure.with_rows(**of_structure)
        analyses = changes.get("analyses", project.analyses)
        changes["analyses"] = [_without_lost_parameter(analysis, of_structure) for analysis in analyses]
    return project.changed(**changes)


def _renamed_value(value: Any, rename: Rename) -> Any:
    if isinstance(value, tuple):
        return tuple(_renamed_value(member, rename) for member in value)
    return rename(value) if isinstance(value, str) else value


def _renamed_in(row: Row, fields: Collection[str], rename: Rename) -> Row:
    """The row with `rename` applied to all text in these fields."""
    values = {field: _renamed_value(getattr(row, field), rename) for field in fields}
    changes = {field: value for field, value in values.items() if value != getattr(row, field)}
    return row.changed(**changes) if changes else row


def _links_to(part: Part, table: str) -> list[str]:
    return [field for field, target in part.links().items() if target == table]


def _renamed_in_analysis(analysis: Analysis, table: str, rename: Rename) -> Analysis:
    if table == "variables" and analysis.surrogate:
        analysis = analysis.changed(surrogate=_renamed_in(analysis.surrogate, ("features",), rename))
    if table == "variables":
        analysis = _renamed_in(analysis, analysis.fields_naming_variables, rename)
    if isinstance(analysis, Varying) and analysis.parameter and analysis.parameter.table == table:
        analysis = analysis.changed(parameter=_renamed_in(analysis.parameter, ("name",), rename))
    if table in ("limit_states", "systems", "responses", "member_checks", "definitions"):
        analysis = _renamed_in(analysis, ("of",), rename)
    return analysis


def _names_in_formulas(project: Project, table: str, old: str, new: str) -> dict[str, str]:
    """What formulas must call by a new name. A signed response takes its two extremes along."""
    if table not in ("variables", "definitions", "responses", "member_checks", "outputs"):
        return {}
    extremes = project.structure.ranges.get(old, ()) if project.structure else ()
    return {old: new} | {extreme: f"{new}_{extreme.rpartition('_')[2]}" for extreme in extremes}


def _renamed_in_formula(names: dict[str, str], text: str) -> str:
    for old, new in names.items():
        if old in text:
            text = renamed(text, old, new)
    return text


def _following_rename(project: Project, table: str, old: str, new: str) -> Tables:
    """The tables that refer to a row of `table`, with its new name in place of the old."""

    def as_name(text: str) -> str:
        return new if text == old else text

    in_formula = partial(_renamed_in_formula, _names_in_formulas(project, table, old, new))
    tables: Tables = {
        "limit_states": [_renamed_in(state, _LIMIT_STATE_FORMULAS, in_formula) for state in project.limit_states],
        "definitions": [_renamed_in(step, ("formula",), in_formula) for step in project.definitions],
        "analyses": [_renamed_in_analysis(analysis, table, as_name) for analysis in project.analyses],
    }
    tables["changes"] = [
        change.changed(parameter=_renamed_in(change.parameter, ("name",), as_name))
        if change.parameter.table == table
        else change
        for change in project.changes
    ]
    tables["observations"] = [
        _renamed_in(entry, ("of" if isinstance(entry, Measured) else "g",), in_formula)
        for entry in project.observations
    ]
    if table == "variables":
        tables["observations"] = [
            entry.changed(during=[_renamed_in(known, ("variable",), as_name) for known in entry.during])
            for entry in tables["observations"]
        ]
        tables["correlations"] = [_renamed_in(pair, ("between",), as_name) for pair in project.correlations]
    if table in ("limit_states", "systems"):
        tables["systems"] = [_renamed_in(system, ("members",), as_name) for system in project.systems]
    for name in project.structure.tables if project.structure else ():
        parts = records(project, name)
        if table in ("variables", "definitions"):
            tables[name] = [_renamed_in(part, part.formulas, in_formula) for part in parts]
        else:
            tables[name] = [_renamed_in(part, _links_to(part, table), as_name) for part in parts]
    if table in ("members", "sections") and "member_checks" in tables:
        renamed_to = {old: new, NOT + old: NOT + new}
        tables["member_checks"] = [
            check.changed(members=", ".join(renamed_to.get(name, name) for name in check.selectors))
            if renamed_to.keys() & check.selectors
            else check
            for check in tables["member_checks"]
        ]
    if table == "variables" and isinstance(project.structure, External):
        tables["inputs"] = [_renamed_in(column, ("name",), as_name) for column in project.structure.inputs]
    return tables


def with_record(project: Project, table: str, row: int, record: Frozen) -> Project:
    """Replace a row, which keeps its identity, or add one after the last."""
    rows = records(project, table)
    replaced = rows[row] if row < len(rows) else None
    if isinstance(record, UnnamedPart):
        record = record.changed(id=replaced.id if replaced else None)
    old_name = getattr(replaced, "name", "")
    new_name = getattr(record, "name", "")
    tables = _following_rename(project, table, old_name, new_name) if old_name and old_name != new_name else {}
    if isinstance(record, Definition) and replaced and record.formula == replaced.formula:
        # The step x = solve(x, ...) names itself.
        record = record.changed(formula=renamed(record.formula, old_name, new_name))
    rows = tables.get(table, rows)
    tables[table] = [*rows[:row], record, *rows[row + 1 :]]
    return with_tables(project, **tables)


def without_records(project: Project, table: str, rows: Collection[int]) -> Project:
    """Delete rows and what cannot exist without them. Anything else that used one stays, and is reported."""
    before = records(project, table)
    gone = {getattr(before[row], "name", None) for row in rows}
    tables: Tables = {table: [record for row, record in enumerate(before) if row not in rows]}
    if table == "variables":
        tables["correlations"] = [pair for pair in project.correlations if gone.isdisjoint(pair.between)]
        tables["observations"] = [
            entry.changed(during=[known for known in entry.during if known.variable not in gone])
            for entry in project.observations
        ]
    if table in ("limit_states", "systems"):
        tables["systems"] = [
            system.changed(members=[name for name in system.members if name not in gone])
            for system in tables.get("systems", project.systems)
        ]
    return with_tables(project, **tables | _without_dependants(project, table, gone))


def _without_dependants(project: Project, table: str, gone: set[Any]) -> Tables:
    """The tables whose rows cannot outlive these, and so on: a node takes its members along, and they their loads."""
    tables: Tables = {}
    for name in _DEPENDANTS.get(table, ()):
        if project.structure and name in project.structure.tables:
            parts = records(project, name)
            tables[name] = [part for part in parts if gone.isdisjoint(_named_by(part, table))]
            lost = {getattr(part, "name", None) for part in parts if not gone.isdisjoint(_named_by(part, table))}
            tables |= _without_dependants(project, name, lost)
    return tables


def _named_by(part: Part, table: str) -> list[str]:
    return [getattr(part, field) for field in _links_to(part, table)]


def with_record_moved(project: Project, table: str, row: int, to: int) -> Project:
    """Move a row to another position in its table."""
    rows = list(records(project, table))
    rows.insert(to, rows.pop(row))
    return with_tables(project, **{table: rows})


def with_correlations(project: Project, rhos: dict[tuple[str, str], float]) -> Project:
    """Set the correlations of some pairs; zero removes one."""
    by_pair = {frozenset(correlation.between): correlation for correlation in project.correlations}
    by_pair |= {frozenset(pair): Correlation.create(between=pair, rho=rho) for pair, rho in rhos.items()}
    return project.changed(correlations=[correlation for correlation in by_pair.values() if correlation.rho])


def with_history(project: Project, history: History) -> Project:
    """Add a history to a frame. The first ground motion also becomes the one that shakes it."""
    frame = project.structure
    assert isinstance(frame, Frame)
    procedure = frame.procedure.changed(kind="time_history")
    is_first = not frame.changed(procedure=procedure).acting_histories
    is_ground_motion = bool(history.display_unit)  # a load factor has no unit
    if is_first and is_ground_motion:
        procedure = procedure.changed(motion_x=history.name)
    return with_tables(project, histories=[*frame.histories, history], procedure=[procedure])


def with_records_imported(project: Project, imported: Sequence[GroundMotionRecord], into: int | None = None) -> Project:
    """Add ground-motion records as a new history, or to the suite in row `into`."""
    histories = records(project, "histories")
    if into is not None:
        suite = histories[into]
        return with_record(project, "histories", into, suite.changed(records=[*suite.records, *imported]))
    name = imported[0].name[:100] if len(imported) == 1 else "Suite"
    taken = [history.name for history in histories]
    if name in taken:
        name = unused_name(f"{name} ", taken)
    return with_history(project, History.create(name=name, records=imported, display_unit="g"))
