"""Fonts for documents: DejaVu Sans, and for other scripts whatever this computer has."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

REGULAR, BOLD = (Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSans{it}.ttf") for it in ("", "-Bold"))
_LIKELY = ("msyh", "simsun", "simhei", "malgun", "segoeui", "arial", "droidsansfallback", "wqy", "notosans")


@cache
def _font(path: Path) -> FT2Font:
    return FT2Font(str(path))


def has(path: Path, character: str) -> bool:
    return bool(_font(path).get_char_index(ord(character)))


@cache
def _installed() -> list[Path]:
    paths = map(Path, font_manager.findSystemFonts())
    ranks = {path: next((at for at, it in enumerate(_LIKELY) if it in path.name.lower()), None) for path in paths}
    return sorted(
        (path for path in ranks if ranks[path] is not None), key=lambda path: (ranks[path], len(path.name), path)
    )[:60]


def fonts_with(character: str) -> Iterator[Path]:
    for path in _installed():
        with suppress(RuntimeError, OSError):
            if has(path, character):
                yield path
