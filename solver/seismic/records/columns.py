"""Records in text, CSV and Excel tables: with or without times, side by side or running on from line to line."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from solver.errors import InputError
from solver.seismic.records.trace import UNIT_PATTERN, Trace, acceleration_unit
from solver.text.number_tables import NumberTable, number_table
from solver.text.units import Unit
from solver.values import Array

Layout = Literal["columns", "lines"]
_DECIMAL = r"(\d*[.,]?\d+(?:e[-+]?\d+)?)"
_STEP_NAME = r"(?:\bdt|delta[ _]?t|time[ _]?step|spacing|interval)\b"
_STEP = rf"{_STEP_NAME}\s*(?:[\[(](m?s)(?:ec)?[\])])?(?:[\s=:;\t]|, |of\b|is\b)*{_DECIMAL}\s*(ms)?"
_RATE = rf"sampl\w*[^\d\n]{{0,20}}{_DECIMAL}\s*hz"
_STATED_UNIT = rf"(?:[\[(]|\bunits?\b(?:\W|are|of|is|in)*|\bacc\w* in )({UNIT_PATTERN})"
_OTHER_QUANTITY = r"\b(vel|disp)\w*|^(mm|cm|m|in|ft)(/s(ec)?)?$"
_EVEN = 0.3  # of a step: what rounding may do to a printed time
_CLEARLY_SMOOTHER = 0.6


def _stated_step(preamble: str) -> float | None:
    steps = {
        float(value.replace(",", ".")) / (1000 if "ms" in (before, after) else 1)
        for before, value, after in re.findall(_STEP, preamble)
    }
    steps |= {1 / rate for it in re.findall(_RATE, preamble) if (rate := float(it.replace(",", ".")))}
    return steps.pop() if len(steps) == 1 else None


def _stated_unit(preamble: str) -> Unit | None:
    units = {acceleration_unit(found[1]) for found in re.finditer(_STATED_UNIT, preamble)}
    return units.pop() if len(units) == 1 else None


def _without_counts(table: NumberTable) -> tuple[NumberTable, float | None]:
    """A first line of just the number of points and the step is a header."""
    head, rest = table.values[0][~np.isnan(table.values[0])], table.values[1:]
    if head.size != 2 or head[0] % 1 or head[0] < 10 or not 0 < head[1] < 1:
        return table, None
    if head[0] not in (len(rest), np.isfinite(rest).sum()):
        if head[0] > np.nanmax(np.abs(rest), initial=0):
            raise InputError(
                f"Line {table.lines[0]} promises {head[0]:,.0f} points, but they are not there. Check the file."
            )
        return table, None
    return replace(table, values=rest, lines=table.lines[1:]), float(head[1])


def _is_named_time(table: NumberTable, column: int) -> bool:
    return table.title_and_unit(column)[0].lower() in ("t", "time", "zeit", "temps", "tiempo", "时间")


def _step_of(table: NumberTable, column: int) -> float | None:
    """In the column's own unit; None if it does not hold times."""
    times, is_named = table.values[:, column], _is_named_time(table, column)
    steps = np.diff(times)
    if times.size < 2 or not (is_named or (times.size > 2 and (steps > 0).mean() > 0.9)):
        return None
    typical = np.nanmedian(steps) if np.isfinite(steps).any() else 0
    step = (times[-1] - times[0]) / steps.size
    is_uneven = ~(np.abs(steps - typical) <= 1.7 * _EVEN * typical) | (typical <= 0)
    if not is_uneven.any():
        is_uneven = np.abs(times - times[0] - step * np.arange(times.size))[1:] > _EVEN * step
    if is_uneven.any():
        raise InputError(
            f"Line {table.lines[is_uneven.argmax() + 1]}: the times are not evenly spaced. Correct or resample it."
        )
    return float(f"{step:.6g}")


def _series(values: Array, lines: Sequence[int]) -> Array:
    """It may end early, but not have a gap."""
    is_missing = np.isnan(values[: np.flatnonzero(~np.isnan(values))[-1] + 1])
    if is_missing.any():
        raise InputError(f"Line {lines[is_missing.argmax()]}: a value is missing. Fill it in.")
    return values[: is_missing.size]


def _layout(values: Array, has_titles: bool) -> Layout:
    """Told by the last line, by the titles, or by the way in which the values change smoothly."""
    if np.isnan(values[-1, -1]) and len(values) > 1 and not np.isnan(values[-2]).any() and not has_titles:
        return "lines"
    along, down = (
        np.nansum(np.abs(np.diff(values, axis=axis))) / max(values.size - values.shape[1 - axis], 1) for axis in (1, 0)
    )
    if len(values) == 1 or along < _CLEARLY_SMOOTHER * down:
        return "lines"
    if has_titles or down < _CLEARLY_SMOOTHER * along:
        return "columns"
    raise InputError(
        "It is not clear whether each column is a record, or one record runs on from line to line.", "layout"
    )


def read_columns(lines: Sequence[str], name: str, layout: Layout | None = None) -> list[Trace]:
    table, step = _without_counts(number_table(lines))
    preamble = "\n".join(line[:500] for line in table.preamble).lower()
    step, own = step or _stated_step(preamble), _stated_unit(preamble)
    columns = np.flatnonzero(~np.isnan(table.values).all(axis=0)).tolist()
    columns.sort(key=lambda column: not _is_named_time(table, column))
    while (
        columns
        and (len(columns) > 1 or _is_named_time(table, columns[0]))
        and layout != "lines"
        and (spacing := _step_of(table, columns[0])) is not None
    ):
        symbol, layout = table.title_and_unit(columns.pop(0))[1], "columns"
        if symbol == "ms" or spacing < 1:  # otherwise it counts the rows
            found = spacing / 1000 if symbol == "ms" else spacing
            if step and abs(found / step - 1) > 0.01:
                raise InputError(
                    f"The header gives a step of {step:g} s, and the times one of {found:g} s. Correct one."
                )
            step = step or found
    if len(columns) > 1 and (layout or _layout(table.values[:, columns], bool(table.titles))) == "lines":
        values = _series(table.values[:, columns].ravel(), np.repeat(table.lines, len(columns)))
        return [Trace(name, "Text, running on from line to line", values, step, own)]
    traces = []
    for position, column in enumerate(columns, 1):
        title, symbol = table.title_and_unit(column)
        is_acceleration = acceleration_unit(symbol) or "acc" in title.lower()
        if is_acceleration or not any(re.search(_OTHER_QUANTITY, it.lower()) for it in (title, symbol)):
            shown = name if len(columns) == 1 else f"{name}, {title or f'column {position}'}"
            values = _series(table.values[:, column], table.lines)
            traces.append(
                Trace(
                    shown,
                    "Table",
                    values,
                    step,
                    acceleration_unit(symbol) or (None if symbol and len(columns) > 1 else own),
                )
            )
    if not traces:
        raise InputError(f"Line {table.lines[0] - 1}: the titles name no acceleration. Choose another file.")
    return traces
