"""A record as its file gives it. What the file does not say stays open, and is never guessed."""

import math
import re
from dataclasses import dataclass

from solver.errors import InputError, quoted
from solver.structure.histories import Record
from solver.text.units import ACCELERATION, Unit, unit
from solver.values import Array, packed

ACCELERATION_UNITS = ("g", "m/s²", "cm/s²", "mm/s²", "in/s²", "ft/s²")
_PER_SECOND_SQUARED = r"(mm|cm|m|in|ft) ?/ ?(?:s|sec)(?: ?/ ?(?:s|sec)|\^?2|²|\*\*2)"
UNIT_PATTERN = rf"{_PER_SECOND_SQUARED}|gal\b|g\b"


def acceleration_unit(text: str) -> Unit | None:
    """As files spell them: G, gal, CM/SEC/SEC, m/s^2."""
    text = text.strip().lower()
    if found := re.fullmatch(_PER_SECOND_SQUARED, text):
        return unit(f"{found[1]}/s²")
    return unit("cm/s²") if text == "gal" else unit("g") if text == "g" else None


@dataclass(frozen=True)
class Trace:
    name: str
    form: str  # of the file
    values: Array
    step: float | None = None
    unit: Unit | None = None

    def record(self, step: float | None = None, symbol: str | None = None) -> Record:
        """With the user's answers. One that contradicts the file is refused."""
        own = acceleration_unit(symbol or "") or (unit(symbol) if symbol else self.unit)
        if own and own.dimension != ACCELERATION:
            raise InputError(
                f"{quoted(symbol)} is no acceleration. Use one of {', '.join(ACCELERATION_UNITS)}.", "unit"
            )
        if own and self.unit and not math.isclose(own.factor, self.unit.factor):
            raise InputError(f"The file says that its unit is {self.unit.symbol}, not {symbol}.", "unit")
        if step is not None and self.step and not math.isclose(step, self.step, rel_tol=1e-3):
            raise InputError(f"The file says that its step is {self.step:g} s, not {step:g} s.", "step")
        step = self.step or step
        if missing := [what for what, given in (("time step", step), ("unit", own)) if given is None]:
            raise InputError(f"The file does not state its {' or its '.join(missing)}.", "missing")
        assert own is not None
        try:
            return Record.create(name=self.name[:120], step=step, accelerations=packed(self.values * own.factor))
        except InputError as error:
            raise InputError(f"The time step: {error}" if error.field == "step" else str(error)) from None
