"""Any file of ground accelerations. Its content tells the format, never its name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from solver.core.errors import InputError, listed
from solver.io.importers.importer import Imported, Importer, Match
from solver.io.importers.records.columns import TIMES, Layout, RecordColumns
from solver.io.importers.records.networks import READERS
from solver.io.importers.records.passages import Passage
from solver.io.importers.records.trace import Trace
from solver.io.tables.purposes import Outcome, interpret
from solver.io.tables.table_reader import Reading, TableSource
from solver.model.editing.edits import frame_in, with_records_imported
from solver.model.project import Project
from solver.model.structure.frame import Frame
from solver.model.structure.histories import MAX_RECORD_POINTS, MAX_RECORDS, GroundMotionRecord

_MOST_LINES = 4 * MAX_RECORD_POINTS  # three components, or empty lines between the values
_MOST_TITLE_LINES = 1000
_TOO_LONG = f"A record has at most {MAX_RECORD_POINTS:,} points. Shorten it."
_NETWORK_WORDS = (
    *("station|estaci|stazione", "epicent|hypocent", "magnitud", "chan|comp", "instr|recorder|sensor"),
    *("accelerogra", "origin|trigger", "latitud|longitud|depth", "filter|corrected", "peak|pga"),
)
_FEWEST_NETWORK_WORDS = 3
_FEWEST_HEADER_LINES = 6
_SAC_UNDEFINED = "-12345"
_FOREIGN = (
    f"It looks like a strong-motion network's format that is not known. Known are {listed(READERS, 20)}. "
    "Fetch the record in one of these, or export its times and accelerations as two columns."
)


def _has_network_header(file: Passage) -> bool:
    lines = [file.text(row).lower() for row in file.rows[:150] if not file.is_of_numbers(row) and file.text(row)]
    words = sum(any(re.search(word, line) for line in lines) for word in _NETWORK_WORDS)
    is_sac = sum(_SAC_UNDEFINED in file.text(row) for row in file.rows[:30]) >= _FEWEST_HEADER_LINES
    return is_sac or (words >= _FEWEST_NETWORK_WORDS and len(lines) >= _FEWEST_HEADER_LINES)


def _is_written_alike(file: Passage, rows: Sequence[int]) -> bool:
    """Networks put a header of numbers first, and further series behind, each with its own number of decimals."""
    decimals = {tuple(map(len, re.findall(r"[.,](\d*)", file.text(row)))) for row in rows[:-1]}
    return len(decimals) <= 1


class RecordFile:
    """Read once, so that a correction of the reading does not open it again."""

    def __init__(self, path: Path) -> None:
        self.source = TableSource.of_file(path)
        self._name = path.stem.strip() or "Record"
        lines = self.source.as_lines(Reading())
        if len(lines) > _MOST_LINES:
            raise InputError(_TOO_LONG)
        self._file = Passage(lines, range(len(lines)))
        self._of_network = next(filter(None, (read(self._file) for read in READERS.values())), [])

    @property
    def is_table(self) -> bool:
        """Only then is there a reading to correct."""
        return not self._of_network

    def _is_foreign(self, outcome: Outcome[list[Trace]]) -> bool:
        if not _has_network_header(self._file):
            return False
        seen = outcome.seen
        if seen is None or seen.table.question:
            return True
        table = seen.table
        is_broken_up = any(table.rows[0] < row < table.rows[-1] for row in table.left_out)
        is_plain = len(table.numeric_columns) == 1 or seen.columns(TIMES) or table.grid.separator != " "
        return is_broken_up or not (is_plain or _is_written_alike(self._file, table.rows))

    def _of_table(self, reading: Reading) -> list[Trace]:
        if sum(bool(line.strip()) for line in self._file.lines) > MAX_RECORD_POINTS + _MOST_TITLE_LINES:
            raise InputError(_TOO_LONG)
        outcome = interpret(RecordColumns(), self.source, reading)
        if replace(reading, options={}) == Reading() and self._is_foreign(outcome):
            raise InputError(_FOREIGN, "format")
        return outcome.result()

    def traces(self, reading: Reading) -> list[Trace]:
        """Named after the file, and held against the peak that it states."""
        traces = self._of_network or self._of_table(reading)
        if len(traces) > MAX_RECORDS:
            raise InputError(f"It has {len(traces):,} records, and a suite has at most {MAX_RECORDS}. Use fewer.")
        named = []
        for position, trace in enumerate(traces, 1):
            if trace.values.size > MAX_RECORD_POINTS:
                raise InputError(_TOO_LONG)
            if trace.unit:
                trace.check_peak(trace.unit)
            name = self._name if len(traces) == 1 else f"{self._name}, {trace.component or position}"
            named.append(replace(trace, name=name))
        return named


def read_traces(path: Path, layout: Layout | None = None) -> list[Trace]:
    """As the command line reads a file. A refusal names it."""
    try:
        return RecordFile(path).traces(Reading(options={"layout": layout or ""}))
    except InputError as error:
        raise InputError(f"{path.name}: {error}", error.field) from None


class RecordImporter(Importer):
    """Adds the records as a new history of the frame."""

    title = "Recorded ground motions"
    takes_several_files = True

    def obstacle(self, project: Project) -> str:
        """Only a frame can be shaken."""
        if isinstance(project.structure, Frame):
            return ""
        return "A recorded ground motion needs a frame to shake. Open or generate a frame first."

    def recognise(self, project: Project, path: Path) -> Match:
        """A network's format is certain. Any other table could be a record."""
        try:
            return Match.POSSIBLE if RecordFile(path).is_table else Match.CERTAIN
        except InputError:  # perhaps a record with a fault, which the import will name
            return Match.POSSIBLE

    def read(self, project: Project, path: Path) -> Imported:
        """Vertical components are left out, if there are others."""
        traces = read_traces(path)
        horizontal = [trace for trace in traces if not trace.is_vertical]
        return self.add(project, [trace.record() for trace in horizontal or traces])

    def add(self, project: Project, records: Sequence[GroundMotionRecord]) -> Imported:
        """Several records become one suite."""
        project = with_records_imported(project, records)
        return Imported(project, "histories", len(frame_in(project).histories) - 1)
