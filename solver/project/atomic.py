"""Writing a file so that a crash or a full disk leaves the earlier one whole."""

import errno
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from solver.errors import InputError


def write_atomically(path: Path, content: bytes) -> None:
    try:
        _replace(path.resolve(), content)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    causes = {
        errno.ENOSPC: "the disk is full. Free some space, or save to another drive.",
        errno.EACCES: "it is read-only, or locked by another program. Close that, or save under another name.",
        errno.ENOENT: "its folder does not exist. Save to another folder.",
    }
    cause = causes.get(error.errno or 0, f"{error.strerror or error}. Save somewhere else.")
    return InputError(f"{path} could not be written: {cause}")


def _replace(path: Path, content: bytes) -> None:
    # Renaming would succeed on a file that its owner has marked read-only.
    if path.exists() and not path.stat().st_mode & 0o222:
        raise PermissionError(errno.EACCES, "read-only")
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
