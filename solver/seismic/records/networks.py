"""The formats of the strong-motion networks: PEER, ESM, K-NET and USGS SMC. Each reader passes what is not its own."""

import re
from collections.abc import Sequence

import numpy as np

from solver.errors import InputError, quoted
from solver.seismic.records.trace import UNIT_PATTERN, Trace, acceleration_unit
from solver.text.units import unit
from solver.values import Array

_HEAD = 100  # lines
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d{1,3})?"
_DECIMAL = r"\d*[.,]?\d+(?:[eE][-+]?\d+)?"
_SMC_INTEGERS, _SMC_REALS = 48, 50


def _float(text: str) -> float:
    return float(text.replace(",", "."))


def _numbers(lines: Sequence[str], start: int, comment: str = "#") -> Array:
    """All from this line on. They may run together, as Fortran writes them."""
    has_points = any("." in line for line in lines[start:][-20:])
    has_decimal_commas = not has_points and any(
        re.search(r",\d+[eE]|(^|\s)-?\d?,\d", line) for line in lines[start:][-20:]
    )
    values: list[str] = []
    for number, line in enumerate(lines[start:], start + 1):
        if not line.lstrip(' "').startswith(comment):
            text = re.sub(r'[;,"]', " ", line.replace(",", ".") if has_decimal_commas else line)
            for word in re.sub(r"(?<=[\d.])(?=[-+])", " ", text).split():
                if len(word) > 40 or not re.fullmatch(_NUMBER, word):
                    raise InputError(
                        f"Line {number}: {quoted(word)} is not a number. Correct it, or fetch the file again."
                    )
                values.append(word.upper().replace("D", "E"))
    return np.array(values, dtype=float)


def _counted(values: Array, promised: int, line: int) -> Array:
    """Zeros may fill the last line."""
    if values.size < promised or values[promised:].any():
        cause = "it is cut short" if values.size < promised else "something was added"
        raise InputError(
            f"Line {line} promises {promised:,} points, but there are {values.size:,}: {cause}. Fetch it again."
        )
    return values[:promised]


def _refuse_other_quantity(text: str, line: int) -> None:
    if (found := re.search(r"VELOCITY|DISPLACEMENT|SPECTR", text.upper())) and not re.search(
        r"ACCEL\w* TIME", text.upper()
    ):
        quantity = {"SPECTR": "a spectrum"}.get(found[0], f"a {found[0].lower()}")
        raise InputError(f"Line {line} says that this is {quantity}. Choose the file of accelerations.")


def _field(lines: Sequence[str], name: str, pattern: str = ".*") -> tuple[re.Match[str], int]:
    """The value behind a name at the start of a line, and the line's number."""
    for number, line in enumerate(lines[:_HEAD], 1):
        if (text := line.strip(' "\t')).startswith(name):
            if found := re.match(pattern, text[len(name) :].strip(' :;,"\t')):
                return found, number
            raise InputError(f"Line {number}: {name} has no usable value. Fetch the file again.")
    raise InputError(f"The header has no {name}. Fetch the file again.")


def peer(lines: Sequence[str], name: str) -> Trace | None:
    row = next(
        (row for row, line in enumerate(lines[:_HEAD]) if re.search(r"\bNPTS\b", line[:500], re.IGNORECASE)), None
    )
    if row is None:
        return None
    text = lines[row][:500].upper()
    named = re.search(r"NPTS\s*[=:]\s*(\d{1,9})", text), re.search(rf"DT\s*[=:]\s*({_DECIMAL})", text)
    bare = re.match(rf'[\s"]*(\d{{1,9}})(?:[\s;]+|,\s*)({_DECIMAL})[\s;,]+NPTS', text)
    if not (bare or all(named)):
        if not any("PEER" in line.upper() for line in lines[:row]):
            return None
        raise InputError(
            f"Line {row + 1} should give NPTS and DT, but reads {quoted(text.strip())}. Fetch the file again."
        )
    count, step = bare.groups() if bare else (it[1] for it in named if it)
    own = None
    for number, line in enumerate(lines[:row], 1):
        if re.search(r"TIME (HISTORY|SERIES)|UNITS OF", line.upper()):
            _refuse_other_quantity(line, number)
            found = re.search(rf"units of\s*({UNIT_PATTERN})", line, re.IGNORECASE)
            own = acceleration_unit(found[1]) if found else own
    return Trace(name, "PEER AT2", _counted(_numbers(lines, row + 1), int(count), row + 1), _float(step), own)


def esm(lines: Sequence[str], name: str) -> Trace | None:
    if not any("SAMPLING_INTERVAL_S" in line for line in lines[:_HEAD]):
        return None
    (count, count_line), (kind, kind_line) = _field(lines, "NDATA", r"\d{1,9}"), _field(lines, "DATA_TYPE")
    _refuse_other_quantity(kind[0], kind_line)
    end = max(number for number, line in enumerate(lines[:_HEAD], 1) if re.match(r'\s*"?[A-Z][A-Z0-9_/^]+:', line))
    step, own = _field(lines, "SAMPLING_INTERVAL_S", _DECIMAL)[0][0], acceleration_unit(_field(lines, "UNITS")[0][0])
    return Trace(name, "ESM", _counted(_numbers(lines, end), int(count[0]), count_line), _float(step), own)


def knet(lines: Sequence[str], name: str) -> Trace | None:
    if not any("Sampling Freq(Hz)" in line for line in lines[:_HEAD]):
        return None
    rate = _float(_field(lines, "Sampling Freq(Hz)", r"[1-9][\d.]{0,8}")[0][0])
    seconds, line = _field(lines, "Duration Time(s)", r"\d{1,6}(\.\d+)?")
    scale = _field(lines, "Scale Factor", rf"({_DECIMAL})\s*\(gal\)\s*/\s*([1-9]\d{{0,15}})")[0]
    counts = _counted(_numbers(lines, _field(lines, "Memo.")[1]), round(rate * float(seconds[0])), line)
    offset = counts.mean() if counts.size else 0  # the counts include the instrument's offset
    return Trace(name, "K-NET", (counts - offset) * _float(scale[1]) / float(scale[2]), 1 / rate, unit("cm/s²"))


def smc(lines: Sequence[str], name: str) -> Trace | None:
    kinds = r"\s*\"?\d[\s;,]+((UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER)"
    first = next((row for row, line in enumerate(lines[:10]) if re.match(kinds, line)), None)
    if first is None:
        return None
    _refuse_other_quantity(lines[first], first + 1)
    start = next(
        (
            row
            for row, line in enumerate(lines[:_HEAD])
            if len(re.split(r"[\s;,]+", line.strip())) == 8 and re.fullmatch(r"[-\d\s;,]+", line)
        ),
        None,
    )
    values = np.empty(0) if start is None else _numbers(lines, start, "|")
    if start is None or values.size < _SMC_INTEGERS + _SMC_REALS or not 0 < values[_SMC_INTEGERS + 1] < 1e6:
        raise InputError(f"Line {first + 12} should begin a header with the sampling rate. Fetch the file again.")
    accelerations = _counted(values[_SMC_INTEGERS + _SMC_REALS :], max(int(values[16]), 0), start + 3)
    return Trace(name, "USGS SMC", accelerations, 1 / values[_SMC_INTEGERS + 1], unit("cm/s²"))


READERS = (esm, knet, smc, peer)
