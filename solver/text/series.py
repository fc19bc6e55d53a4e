"""Lists of numbers as people type or paste them."""

import re
from collections.abc import Sequence
from itertools import groupby

from solver.errors import InputError, quoted
from solver.text.numbers import decimal_mark, is_quantity, read_quantity, show_number
from solver.text.units import Unit, unit

MAX_CHARACTERS = 10_000_000
_MOST_TITLE_LINES = 10
SECONDS = unit("s")


def _cells(line: str) -> list[str]:
    if re.search(r"[\t;]", line):
        return [cell.strip(' "') for cell in re.split(r"[\t;]", line.strip("\t; ")) if cell.strip()]
    cells = [cell.strip('",') for cell in line.split() if cell != ","]
    return [cell.strip('"') for cell in cells[0].split(",")] if len(cells) == 1 and "." in line else cells


def read_points(text: str, shown_in: Unit, across: Unit = SECONDS) -> list[tuple[float, float]]:
    """Lines of seconds and a value. Lines of words above them are passed over, but a unit named there must fit."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"A table holds at most {MAX_CHARACTERS:,} characters. Use fewer rows.")
    lines = [(number, _cells(line)) for number, line in enumerate(text.lstrip("\ufeff").splitlines(), 1)]
    lines = [(number, cells) for number, cells in lines if cells]
    titles = next((row for row, (_, cells) in enumerate(lines[:_MOST_TITLE_LINES]) if is_quantity(cells[0])), 0)
    units = _header_units(" ".join(lines[titles - 1][1]) if titles else "", [across, shown_in])
    mark, points = decimal_mark(cell for _, cells in lines[titles:][:2000] for cell in cells), []
    for number, cells in lines[titles:]:
        try:
            if len(cells) != 2:
                raise InputError(f"{quoted(' '.join(cells))} is not two numbers. Give one pair a line.")
            points.append((read_quantity(cells[0], units[0], mark), read_quantity(cells[1], units[1], mark)))
        except InputError as error:
            raise InputError(f"Line {number}: {error}") from None
    return points


def _header_units(header: str, units: list[Unit]) -> list[Unit]:
    for symbol in re.findall(r"[\[(]([^\[\]()]{1,24})[\])]", header):
        named = unit("s" if symbol in ("sec", "seconds") else symbol)
        fitting = [index for index, it in enumerate(units) if it.dimension == named.dimension]
        if not fitting:
            raise InputError(f"The header names the unit {quoted(symbol)}, which does not fit. Choose that unit first.")
        units[fitting[0]] = named
    return units


def show_points(points: Sequence[tuple[float, float]], shown_in: Unit, across: Unit = SECONDS) -> str:
    return "\n".join(f"{seconds / across.factor:.10g}\t{value / shown_in.factor:.10g}" for seconds, value in points)


def read_lengths(text: str) -> list[float]:
    """Metres, such as "6 7.5 6" or "4 x 6"."""
    lengths: list[float] = []
    for word in re.split(r",?\s+|[;+]", re.sub(r"\s*[x×*]\s*", "x", text[:2000].strip())):
        times, _, length = word.rpartition("x")
        if times and not (times.isdecimal() and len(times) < 4):
            raise InputError(f"{quoted(word)} is not a count times a length. Write, for example, 4 x 6.")
        lengths += [read_quantity(length, unit("m"))] * int(times or 1) if word else []
    return lengths


def show_lengths(lengths: Sequence[float]) -> str:
    runs = ((len(list(run)), show_number(length, 9)) for length, run in groupby(lengths))
    return "; ".join(f"{times} x {length}" if times > 1 else length for times, length in runs)
