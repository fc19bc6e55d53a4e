"""Tables exchanged with other software: a sampling plan out, and its runs back in."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from solver.errors import InputError, listed, quoted
from solver.formulas.parser import RESERVED
from solver.probability.designs import latin_hypercube
from solver.project.project import Project
from solver.project.variables import Variable
from solver.structure.external import External, RunColumn
from solver.text.number_tables import NumberTable, number_table
from solver.text.units import Unit, unit
from solver.values import packed

_COUNTERS = ("", "run", "no", "nr", "id", "index", "sample", "case")
_FAR = 12  # standard deviations


def sampling_plan(project: Project, count: int, seed: int) -> Iterator[Sequence[object]]:
    """A Latin hypercube, in the units that the window shows."""
    joint, variables = project.joint_distribution(), project.variables
    values = joint.to_physical(latin_hypercube(joint.dimension, count, np.random.default_rng(seed)))
    yield ["Run", *(it.unit.titled(it.name) for it in variables)]
    yield from zip(range(1, count + 1), *((values[it.name] / it.unit.factor).tolist() for it in variables), strict=True)


def _unit(title: str, symbol: str) -> Unit:
    try:
        return unit(symbol)
    except InputError as error:
        raise InputError(f"Column {quoted(title)}: {error}") from None


def _input(table: NumberTable, column: int, variable: Variable) -> RunColumn:
    """Without a unit in its title, a column is in the variable's own."""
    (title, symbol), (mean, std) = table.title_and_unit(column), variable.marginal.moments()
    own, values = _unit(title, symbol) if symbol else variable.unit, table.values[:, column]
    if own.dimension != variable.unit.dimension:
        raise InputError(f"Column {quoted(title)} is in {symbol}, which does not fit that variable. Correct its title.")
    if np.isnan(values).any():
        raise InputError(f"Line {table.lines[np.isnan(values).argmax()]}: {title} has no value. Fill it in.")
    if std and abs(np.median(values) * own.factor - mean) > min(_FAR * std, max(0.9 * abs(mean), 3 * std)):
        raise InputError(
            f"Column {quoted(title)} lies about {own.show(np.median(values) * own.factor, 3)}, far from the variable's "
            f"mean of {own.show(mean, 3)}. Put its unit in the title, as in {variable.unit.titled(title)}."
        )
    return RunColumn(name=variable.name, display_unit=own.symbol, numbers=packed(values * own.factor))


def _response(table: NumberTable, column: int) -> RunColumn:
    title, symbol = table.title_and_unit(column)
    name, own = re.sub(r"\W+", "_", title).strip("_")[:50], _unit(title, symbol)
    name = f"_{name}" if name[:1].isdigit() or name in RESERVED else name
    return RunColumn.create(name=name, display_unit=own.symbol, numbers=packed(table.values[:, column] * own.factor))


def imported_runs(project: Project, lines: Sequence[str], source: str) -> External:
    """Columns named as variables are inputs; all other numbers are responses. An empty one is a run that failed."""
    table = number_table(lines)
    if not table.titles:
        raise InputError(f"Line {table.lines[0]}: the numbers need a header row that names each column. Add one.")
    exact = {variable.name: variable for variable in project.variables}
    loose, inputs, responses = {name.casefold(): it for name, it in exact.items()}, [], []
    for column in np.flatnonzero(~np.isnan(table.values).all(axis=0)).tolist():
        title = table.title_and_unit(column)[0]
        if variable := exact.get(title) or loose.get(title.casefold()):
            inputs.append(_input(table, column, variable))
        elif re.sub(r"\W", "", title).casefold() not in _COUNTERS:
            responses.append(_response(table, column))
    if not inputs:
        raise InputError(
            f"No column is named as a variable ({listed(exact) if exact else 'there is none'}). Rename them."
        )
    if not responses:
        raise InputError("Every column is a variable. Add one for the response, with its unit, as in drift [mm].")
    return External.create(source=source, inputs=inputs, responses=responses)
