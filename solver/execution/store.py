"""Finished evaluations on disk, so that none is paid for twice. It is a cache: losing it costs only time."""

import os
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from solver.folders import cache_folder

MAX_BYTES = 2 * 10**9  # beyond this, the models used least recently are forgotten

# The responses and histories as little-endian numbers, and the cause if the point has no answer.
Record = tuple[bytes, str]


def _make_room(folder: Path) -> None:
    with suppress(OSError):
        total = 0
        for file in sorted(folder.glob("*.sqlite"), key=lambda file: -file.stat().st_mtime):
            total += file.stat().st_size
            if total > MAX_BYTES:
                _remove(file)


def _remove(file: Path) -> None:
    for part in file.parent.glob(f"{file.name}*"):
        part.unlink()


def _opened(path: Path | str) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=10)
    try:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = NORMAL")
        database.execute(
            "CREATE TABLE IF NOT EXISTS points (point BLOB PRIMARY KEY, responses BLOB, cause TEXT) WITHOUT ROWID"
        )
    except sqlite3.Error:
        database.close()
        raise
    return database


class Store:
    """Of one model. A damaged file is started anew; where none can be written, the run goes on without."""

    def __init__(self, model: str) -> None:
        self._path = cache_folder() / "evaluations" / f"{model}.sqlite"
        self._database = self._connect()

    def _connect(self) -> sqlite3.Connection:
        for _ in range(2):
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                _make_room(self._path.parent)
                database = _opened(self._path)
                os.utime(self._path)
                return database
            except (sqlite3.OperationalError, OSError):  # locked, full or read-only
                break
            except sqlite3.DatabaseError:
                with suppress(OSError):
                    _remove(self._path)
        return _opened(":memory:")

    def fetch(self, points: Sequence[bytes]) -> dict[bytes, Record]:
        found: dict[bytes, Record] = {}
        with suppress(sqlite3.Error):
            for start in range(0, len(points), 500):
                part = points[start : start + 500]
                query = f"SELECT point, responses, cause FROM points WHERE point IN ({','.join('?' * len(part))})"
                found |= {point: (responses, cause) for point, responses, cause in self._database.execute(query, part)}
        return found

    def keep(self, records: Iterable[tuple[bytes, Record]]) -> None:
        with suppress(sqlite3.Error), self._database:
            rows = ((point, *record) for point, record in records)
            self._database.executemany("INSERT OR REPLACE INTO points VALUES (?, ?, ?)", rows)

    def close(self) -> None:
        self._database.close()
