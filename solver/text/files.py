"""Users' text files and spreadsheets, read as lines."""

import codecs
import io
import re
import zipfile
from pathlib import Path

from solver.errors import InputError

MAX_BYTES = 50_000_000
MAX_CELLS = 5_000_000
_UNZIPPED_BYTES = 300_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_A_TABLE = "This is neither text nor a spreadsheet that can be read. Save it as CSV or .xlsx."


def content_of(path: Path, most: int = MAX_BYTES) -> bytes:
    if path.is_dir():
        raise InputError("This is a folder. Choose a file.")
    try:
        with path.open("rb") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read ({error.strerror}). Check the path {path}.") from None
    if len(content) > most:
        raise InputError(f"Such a file is at most {most // 10**6} MB. Check that this is the right one.")
    return content


def _decoded(content: bytes) -> str:
    """A code page can only be judged, but numbers read the same in all of them."""
    head = content[:400]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if head.count(0) > len(head) / 4:
        return content.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be", "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        if not re.search(rb"[\x80-\xff]{4}", content):  # accents come singly; other scripts, in runs
            return content.decode("cp1252", "replace")
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\n]*[\x80-\xff][^\n]*", content[:100_000]))
    best = from_bytes(words, cp_isolation=["gb18030", "shift_jis", "cp1251"]).best()
    return content.decode(best.encoding if best else "gb18030", "replace")


def _sheet_lines(content: bytes) -> list[str]:
    """The first sheet that has numbers, with tabs between its cells."""
    from python_calamine import CalamineWorkbook

    try:
        if (
            content.startswith(b"PK")
            and sum(it.file_size for it in zipfile.ZipFile(io.BytesIO(content)).infolist()) > _UNZIPPED_BYTES
        ):
            raise InputError(f"The workbook unpacks to more than {_UNZIPPED_BYTES // 10**6} MB. Save one sheet as CSV.")
        book, rows = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
        for sheet in map(book.get_sheet_by_name, book.sheet_names):
            if sheet.total_height * sheet.total_width > MAX_CELLS:
                raise InputError(f"A sheet has at most {MAX_CELLS:,} cells. Copy the table to a new one.")
            rows = sheet.to_python(skip_empty_area=False)
            if any(re.match(r"[-−+]?[.,]?\d", str(cell)) for row in rows[-50:] for cell in row):
                break
    except InputError:
        raise
    except Exception:  # each format's reader has its own errors
        raise InputError(_NOT_A_TABLE) from None
    return [
        "\t".join(f"{it:.15e}" if isinstance(it, float) else " ".join(str(it).split()) for it in row) + "\t"
        for row in rows
    ]


def read_lines(path: Path) -> list[str]:
    content = content_of(path)
    if content.startswith(_WORKBOOKS):
        return _sheet_lines(content)
    text = _decoded(content).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(_NOT_A_TABLE)
    return re.split(r"\r\r?\n|\r|\n", text.replace("\xa0", " ").replace("−", "-"))
