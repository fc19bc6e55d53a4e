import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.1.0"


@cache
def source_digest(*parts: str) -> str:
    """Of the solver's code in these folders and files: what was computed by other code must not be reused."""
    digest = hashlib.sha256(VERSION.encode())
    for path in (Path(__file__).parent / part for part in parts):
        for file in sorted(path.rglob("*.py"), key=Path.as_posix) if path.is_dir() else [path]:
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def build() -> str:
    """Tells apart any two programs that could give different answers."""
    return f"{VERSION}+{source_digest('.')}"
