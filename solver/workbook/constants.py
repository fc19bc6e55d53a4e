"""The fixed numbers that the outputs depend on, and the signs that one of them should not be fixed."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from solver.workbook.addresses import Cell
from solver.workbook.book import Book
from solver.workbook.calculation import Calculation
from solver.workbook.syntax import Call, parse

_FACTOR_WORDS = re.compile(r"factor|gamma|safety|partial|\bphi\b|\bpsi_?\d|\bFS\b|[γφϕΦψΩ]", re.IGNORECASE)
_ROUNDINGS_TO_SIZES = re.compile(r"CEILING.*|FLOOR.*|ROUNDUP|ROUNDDOWN|MROUND|EVEN|ODD")
_LOOKUPS = ("LOOKUP", "VLOOKUP", "HLOOKUP", "XLOOKUP", "MATCH", "XMATCH", "INDEX")

# Habit, not theory.
_FACTOR_RANGE = (0.5, 2.0)  # between which a number may be a partial factor
_UNTYPED_DIGITS = 12  # nobody types as many
_LARGEST_DENOMINATOR = 1000  # of a fraction such as 1/3, which has many digits too
_PASTED_RUN = 3  # so many such numbers in a line are a pasted table


class Constant(NamedTuple):
    """A number in a cell of its own, or one that is typed into the formula of `cell`."""

    cell: Cell
    value: float
    label: str
    is_in_formula: bool = False

    @property
    def may_be_factor(self) -> bool:
        """By its size, and by what the sheet calls it."""
        return _is_like_factor(self.value) and (self.is_in_formula or bool(_FACTOR_WORDS.search(self.label)))


def _is_like_factor(value: float) -> bool:
    return _FACTOR_RANGE[0] < value < _FACTOR_RANGE[1] and value != 1


def constant_cells(calculation: Calculation) -> list[Cell]:
    """Those with a number and no formula that feed an output, in the order of the sheets."""
    book = calculation.book
    areas = {area for compiled in calculation.formulas.values() for area in compiled.areas}
    cells = {cell for area in areas for cell in area.cells()}
    cells -= {cell for area in calculation.set_areas for cell in area.cells()}
    order = {sheet.name: position for position, sheet in enumerate(book.sheets)}
    fixed = (cell for cell in cells if isinstance(book.contents.get(cell), float) and cell not in book.formulas)
    return sorted(fixed, key=lambda cell: (order[cell.sheet], cell.row, cell.column))


def constants_of(calculation: Calculation) -> list[Constant]:
    """What may be a partial factor comes first. Of the numbers inside formulas, only those are listed."""
    book = calculation.book
    found = [Constant(cell, book.number(cell), book.label(cell)) for cell in constant_cells(calculation)]
    for cell, compiled in calculation.formulas.items():
        for number in dict.fromkeys(filter(_is_like_factor, compiled.typed_numbers)):
            found.append(Constant(cell, number, book.label(cell), is_in_formula=True))
    return sorted(found, key=lambda constant: (not constant.may_be_factor, constant.is_in_formula))


def _is_untyped(book: Book, cell: Cell) -> bool:
    value = book.contents.get(cell)
    if not isinstance(value, float) or cell in book.formulas:
        return False
    if len(f"{abs(value):.14e}".partition("e")[0].rstrip("0")) - 1 < _UNTYPED_DIGITS:
        return False
    known_forms = (value, value / math.pi, value**2)
    fractions = (
        (form, Fraction(form).limit_denominator(_LARGEST_DENOMINATOR)) for form in known_forms if abs(form) < 1e9
    )
    return not any(math.isclose(form, fraction, rel_tol=1e-13) for form, fraction in fractions)


def _is_in_pasted_run(book: Book, cell: Cell) -> bool:
    steps = range(1 - _PASTED_RUN, _PASTED_RUN)
    for down, across in ((1, 0), (0, 1)):
        line = (Cell(cell.sheet, cell.row + down * step, cell.column + across * step) for step in steps)
        if "x" * _PASTED_RUN in "".join("x" if _is_untyped(book, other) else " " for other in line):
            return True
    return False


def frozen_cells(calculation: Calculation) -> list[Cell]:
    """Constants with more digits than anyone types. Goal Seek leaves such, and no other trace."""
    book = calculation.book
    untyped = (cell for cell in constant_cells(calculation) if _is_untyped(book, cell))
    return [cell for cell in untyped if not _is_in_pasted_run(book, cell)]


def sizing_cells(calculation: Calculation) -> list[Cell]:
    """Those that round something uncertain up or down, as a design does to choose a size."""
    return [
        compiled.formula.area.first
        for compiled in calculation.compiled_formulas
        if any(map(_ROUNDINGS_TO_SIZES.fullmatch, compiled.varying_calls))
    ]


def is_only_a_size(calculation: Calculation, cell: Cell) -> bool:
    """Whether a number that is rounded or looked up is all that the cell holds, so that only it would be held."""
    formula = calculation.book.formulas[cell]
    tree = parse(calculation.book, formula)
    is_choice = isinstance(tree, Call) and (tree.name in _LOOKUPS or bool(_ROUNDINGS_TO_SIZES.fullmatch(tree.name)))
    has_number = isinstance(calculation.book.contents.get(cell), float)
    return is_choice and has_number and formula.area.size == 1 and cell not in calculation.outputs
