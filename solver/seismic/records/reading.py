"""Any file of ground accelerations. Its content tells the format, never its name."""

from pathlib import Path

from solver.errors import InputError
from solver.seismic.records.columns import Layout, read_columns
from solver.seismic.records.networks import READERS
from solver.seismic.records.trace import Trace
from solver.structure.histories import MAX_RECORD_POINTS, MAX_RECORDS
from solver.text.files import read_lines


def _traces(path: Path, layout: Layout | None) -> list[Trace]:
    lines, name = read_lines(path), path.stem.strip() or "Record"
    if len(lines) > 2 * MAX_RECORD_POINTS + 1000:
        raise InputError(f"A record has at most {MAX_RECORD_POINTS:,} points. Shorten it.")
    if trace := next(filter(None, (read(lines, name) for read in READERS)), None):
        return [trace]
    traces = read_columns(lines, name, layout)
    if len(traces) > MAX_RECORDS:
        raise InputError(f"It has {len(traces):,} columns, and a suite has at most {MAX_RECORDS} records. Use fewer.")
    return traces


def read_traces(path: Path, layout: Layout | None = None) -> list[Trace]:
    try:
        return _traces(path, layout)
    except InputError as error:
        raise InputError(f"{path.name}: {error}", error.field) from None
