"""The folder of samples beside a project. Files are named by content, so a save never spoils one in use."""

import hashlib
import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from solver.project.atomic import unwritable, write_atomically
from solver.project.results import Result, Samples

MAX_SAMPLE_BYTES = 200_000_000


def samples_folder(project_path: Path) -> Path:
    return project_path.with_name(f"{project_path.name}.data")


def _file_name(samples: Samples) -> str:
    digest = hashlib.sha256()
    for array in vars(samples).values():
        digest.update(array.tobytes())
    return f"{digest.hexdigest()[:16]}.npz"


def store_samples(result: Result, folder: Path) -> Result:
    """Write the result's samples, and return it with their file's name."""
    if result.samples is None:
        return result
    name = _file_name(result.samples)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None
    content = io.BytesIO()
    np.savez(content, **vars(result.samples))
    path = folder / name
    if not (path.is_file() and path.stat().st_size == content.tell()):
        write_atomically(path, content.getvalue())
    return result.changed(samples_file=name)


def with_stored_samples(result: Result, folder: Path) -> Result:
    """The result with its samples; as it is if their file is missing or damaged."""
    if result.samples_file is None:
        return result
    try:
        with zipfile.ZipFile(folder / result.samples_file) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_SAMPLE_BYTES:
                return result
            values, g, group = (
                np.lib.format.read_array(archive.open(f"{name}.npy"), allow_pickle=False)
                for name in ("values", "g", "group")
            )
    except Exception:  # zipfile and numpy fail in many ways on a damaged file, and the summary still holds
        return result
    samples = Samples(values, g, group)
    is_sound = g.shape == group.shape and values.shape == (len(result.variables), g.size)
    return result.changed(samples=samples) if is_sound and _file_name(samples) == result.samples_file else result


def remove_unused_samples(results: tuple[Result, ...], folder: Path) -> None:
    used = {result.samples_file for result in results}
    with suppress(OSError):
        for path in folder.iterdir():
            if re.fullmatch(r"[0-9a-f]{16}\.npz", path.name) and path.name not in used:
                path.unlink()
        folder.rmdir()  # succeeds only if nothing is left
