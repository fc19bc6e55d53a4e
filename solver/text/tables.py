"""Tables on their way from and to spreadsheets."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

from solver.errors import InputError

MAX_PASTED_CHARACTERS = 2_000_000
_UNIT_IN_TITLE = re.compile(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]\s*")


def split_table(text: str) -> list[list[str]]:
    """Cells of pasted text, without empty rows. Commas separate only where they cannot be decimal marks."""
    if len(text) > MAX_PASTED_CHARACTERS:
        raise InputError(f"At most {MAX_PASTED_CHARACTERS:,} characters can be pasted. Copy fewer cells.")
    text = text.lstrip("\ufeff")
    delimiter = next((mark for mark in "\t;" if mark in text), "\t")
    if delimiter not in text and "(" not in text and re.search(r"[^\W\d],|,[^\W\d]", text):
        delimiter = ","
    try:
        rows = list(csv.reader(io.StringIO(text, newline=None), delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"The pasted text is not a table ({error}). Copy the cells again.") from None
    return [[_unguarded(cell.strip()) for cell in row] for row in rows if any(map(str.strip, row))]


def header_key(title: str) -> str:
    return re.sub(r"[\W_]", "", title).casefold()


def find_header(rows: Sequence[Sequence[str]], keys: Mapping[str, str]) -> tuple[int, list[tuple[str, str]]]:
    """The header's row (-1 if there is none) and each column's key and unit. `keys` is by `header_key`."""
    for index, row in enumerate(rows[:6]):
        columns = []
        for cell in row:
            with_unit = _UNIT_IN_TITLE.fullmatch(cell[:200])
            title, symbol = with_unit.groups() if with_unit else (cell, "")
            columns.append((keys.get(header_key(title), ""), symbol))
        known = {key for key, _ in columns if key}
        holds_numbers = any(re.fullmatch(r"[-+]?[\d.,]+", cell) for cell in row)
        if len(known) >= 2 and 2 * len(known) >= sum(map(bool, row)) and not holds_numbers:
            return index, columns
    return -1, []


def _guarded(cell: object) -> object:
    """Keep a spreadsheet from running users' text as a formula."""
    if isinstance(cell, float):
        return repr(float(cell)) if math.isfinite(cell) else ""
    if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@"):
        return cell if re.fullmatch(r"[-+][\d.]+(e[-+]?\d+)?", cell) else f"'{cell}"
    return cell


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def join_table(rows: Iterable[Iterable[object]], delimiter: str = "\t", decimal: str = ".") -> str:
    """Text for the clipboard or a CSV file; floats take the given decimal mark."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    for row in rows:
        writer.writerow(
            str(_guarded(cell)).replace(".", decimal) if isinstance(cell, float) else _guarded(cell) for cell in row
        )
    return text.getvalue()
