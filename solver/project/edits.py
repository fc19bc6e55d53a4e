"""Edits that reach further than one record: whatever refers to a name follows it."""

from collections.abc import Collection, Sequence
from typing import Any, TypeVar

from solver.formulas.formula import renamed
from solver.project.project import Project
from solver.project.variables import Correlation
from solver.structure.truss import Truss
from solver.values import Frozen

Record = TypeVar("Record", bound=Frozen)
STRUCTURE_TABLES = ("nodes", "bars", "supports", "loads", "responses")
_FORMULA_FIELDS = {"nodes": ["x", "y", "z"], "bars": ["modulus", "area"], "loads": ["x", "y", "z"]}
_NODE_FIELDS = {"bars": ["start", "end"], "supports": ["node"], "loads": ["node"]}


def _truss(project: Project) -> Truss:
    assert project.structure is not None
    return project.structure


def records(project: Project, table: str) -> tuple[Any, ...]:
    """One of the project's lists, or of its structure's."""
    return getattr(project.structure if table in STRUCTURE_TABLES else project, table, ())


def with_tables(project: Project, **tables: Sequence[Any]) -> Project:
    of_structure = {name: tables.pop(name) for name in STRUCTURE_TABLES if name in tables}
    structure = {"structure": _truss(project).changed(**of_structure)} if of_structure else {}
    return project.changed(**structure, **tables)


def _in_formulas(rows: Sequence[Record], fields: Sequence[str], old: str, new: str) -> list[Record]:
    def follow(row: Record) -> Record:
        texts = {field: text for field in fields if isinstance(text := getattr(row, field), str) and old in text}
        return row.changed(**{field: renamed(text, old, new) for field, text in texts.items()}) if texts else row

    return list(map(follow, rows))


def _in_fields(rows: Sequence[Record], fields: Sequence[str], old: str, new: str) -> list[Record]:
    def swap(value: Any) -> Any:
        return tuple(map(swap, value)) if isinstance(value, tuple) else new if value == old else value

    def follow(row: Record) -> Record:
        changes = {field: swap(getattr(row, field)) for field in fields}
        return row.changed(**changes) if any(getattr(row, field) != changes[field] for field in fields) else row

    return list(map(follow, rows))


def _following_rename(project: Project, table: str, old: str, new: str) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    if table in ("variables", "responses"):
        tables["limit_states"] = _in_formulas(project.limit_states, ("g", "response", "limit"), old, new)
    if table == "variables":
        tables["correlations"] = _in_fields(project.correlations, ("between",), old, new)
        if project.structure:
            for name, fields in _FORMULA_FIELDS.items():
                tables[name] = _in_formulas(records(project, name), fields, old, new)
    if table in ("limit_states", "systems"):
        tables["systems"] = _in_fields(project.systems, ("members",), old, new)
        tables["analyses"] = _in_fields(project.analyses, ("of",), old, new)
    if table == "nodes":
        for name, fields in _NODE_FIELDS.items():
            tables[name] = _in_fields(records(project, name), fields, old, new)
    if table in ("nodes", "bars"):
        tables["responses"] = [
            it.changed(at=new) if it.at == old and it.is_of_node == (table == "nodes") else it
            for it in _truss(project).responses
        ]
    return tables


def with_record(project: Project, table: str, row: int, record: Frozen) -> Project:
    """Replace a record, or add one after the last."""
    rows = records(project, table)
    old, new = getattr(rows[row], "name", "") if row < len(rows) else "", getattr(record, "name", "")
    tables = _following_rename(project, table, old, new) if old and old != new else {}
    rows = tables.get(table, rows)
    return with_tables(project, **tables | {table: [*rows[:row], record, *rows[row + 1 :]]})


def without_records(project: Project, table: str, rows: Collection[int]) -> Project:
    """Delete records and what cannot exist without them. A formula that used one stays, and is reported."""
    old = records(project, table)
    gone = {getattr(old[row], "name", None) for row in rows}
    tables = {table: [record for row, record in enumerate(old) if row not in rows]}
    if table == "variables":
        tables["correlations"] = [it for it in project.correlations if gone.isdisjoint(it.between)]
    if table in ("limit_states", "systems"):
        tables["systems"] = [
            system.changed(members=[name for name in system.members if name not in gone])
            for system in tables.get("systems", project.systems)
        ]
    if table == "nodes":
        tables["bars"] = [bar for bar in _truss(project).bars if gone.isdisjoint((bar.start, bar.end))]
        for name in ("supports", "loads"):
            tables[name] = [it for it in records(project, name) if it.node not in gone]
    return with_tables(project, **tables)


def with_record_moved(project: Project, table: str, row: int, to: int) -> Project:
    rows = list(records(project, table))
    rows.insert(to, rows.pop(row))
    return with_tables(project, **{table: rows})


def with_correlations(project: Project, rhos: dict[tuple[str, str], float]) -> Project:
    """Set the correlations of some pairs; zero removes one."""
    pairs = {frozenset(it.between): it for it in project.correlations}
    pairs |= {frozenset(pair): Correlation.create(between=pair, rho=rho) for pair, rho in rhos.items()}
    return project.changed(correlations=[it for it in pairs.values() if it.rho])
