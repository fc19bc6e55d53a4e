"""A workbook as a function: numbers for its inputs in, the numbers of its outputs out."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.core.values import Array, Indices, Mask
from solver.workbook.addresses import Area, Cell
from solver.workbook.book import Book
from solver.workbook.compiler import CompiledFormula, Compiler, differs
from solver.workbook.goal_seek import roots
from solver.workbook.tape import Program, Term
from solver.workbook.values import TEXT, Values, numbers

# For several cells that are solved in turn. Habit, not theory.
_MOST_ROUNDS = 60
_SETTLED = 1e-10  # relative


class Goal(NamedTuple):
    """`cell` is solved in each sample, so that `zero` is zero."""

    cell: Cell
    zero: Cell


def _numbers_of(values: Values, count: int) -> Array:
    """Of one cell. NaN where it is an error or text."""
    figures = values.numbers if values.is_numeric else np.where(values.kinds == TEXT, np.nan, values.numbers)
    return np.where(np.isfinite(figures[0, 0]), figures[0, 0], np.full(count, np.nan))


class Calculation:
    """Compiles at once, and raises `CellFault`. All cells of one input take the same number.

    A *point* is an array (input, sample). A *setting* has a further row for each goal's cell.
    """

    def __init__(self, book: Book, inputs: Sequence[Area], outputs: Sequence[Cell], goals: Sequence[Goal] = ()) -> None:
        self.book = book
        self.inputs = inputs
        self.outputs = outputs
        self.goals = goals
        self.set_areas = [*inputs, *(Area.of(goal.cell) for goal in goals)]
        self._compiler = Compiler(book, [cell for area in self.set_areas for cell in area.cells()])
        self._of_outputs = self._program(outputs)
        self._of_goals = [self._program([goal.zero]) for goal in goals]
        programs = (self._of_outputs, *self._of_goals)
        self._needed_slots = set().union(*(program.slots for program in programs))
        self.batch_size = min(program.batch_size for program in programs)

    def term(self, cell: Cell) -> Term:
        """Of a cell that the outputs need."""
        return self._compiler.term(cell)

    def is_remainder(self, cell: Cell, ours: Array, theirs: Array) -> Mask:
        """Where two results of a cell's formula are both what rounding leaves of a zero."""
        return self._compiler.is_remainder(self.formulas[self.book.formulas[cell].area.first], ours, theirs)

    def _program(self, cells: Sequence[Cell]) -> Program:
        terms = [self.term(cell) for cell in cells]
        return Program(self._compiler.tape, terms)

    # What depends on what

    @property
    def formulas(self) -> dict[Cell, CompiledFormula]:
        """All that the outputs refer to, however indirectly, each after those that it needs."""
        return self._compiler.formulas

    @cached_property
    def compiled_formulas(self) -> list[CompiledFormula]:
        """Those between the inputs and the outputs."""
        return [each for each in self.formulas.values() if each.term and each.term.slot in self._needed_slots]

    def _slots(self, area: Area) -> list[int]:
        slots = (self._compiler.inputs[cell].slot for cell in area.cells())
        return [slot for slot in slots if slot is not None]

    def reaches_an_output(self, area: Area) -> bool:
        """Whether any cell of an input does, directly or through a solved cell."""
        slots = set(self._of_outputs.slots)
        for _ in self.goals:
            for goal, program in zip(self.goals, self._of_goals, strict=True):
                if not slots.isdisjoint(self._slots(Area.of(goal.cell))):
                    slots |= program.slots
        return not slots.isdisjoint(self._slots(area))

    def can_be_met(self, goal: Goal) -> bool:
        """Whether its zero depends on its cell at all."""
        return not self._of_goals[self.goals.index(goal)].slots.isdisjoint(self._slots(Area.of(goal.cell)))

    # Numbers

    @cached_property
    def _slots_by_row(self) -> list[list[int]]:
        return [self._slots(area) for area in self.set_areas]

    def _run(self, program: Program, setting: Array) -> list[Values]:
        inputs: dict[int, Values] = {}
        for slots, row in zip(self._slots_by_row, setting, strict=True):
            inputs |= dict.fromkeys(slots, numbers(row.reshape(1, 1, -1)))
        return program.run(inputs)

    def _saved(self, cell: Cell) -> float:
        return self.term(cell).saved.numbers.item()

    def _solved(self, number: int, setting: Array) -> Array:
        """One goal's cell, with all others as they are in the setting."""

        def residual(trials: Array, samples: Indices) -> Array:
            tried = setting[:, samples]
            tried[len(self.inputs) + number] = trials
            return _numbers_of(self._run(self._of_goals[number], tried)[0], trials.size)

        return roots(residual, self._saved(self.goals[number].cell), setting.shape[1])

    def setting(self, point: Array) -> Array:
        """With the goals met: each in turn, until none moves another. NaN where they cannot be."""
        if not self.goals:
            return point
        starts = np.array([[self._saved(goal.cell)] for goal in self.goals])
        setting = np.vstack([point, np.repeat(starts, point.shape[1], axis=1)])
        solved = setting[len(self.inputs) :]
        moving = np.arange(point.shape[1])
        for _ in range(_MOST_ROUNDS):
            before = solved[:, moving]
            for number in range(len(self.goals)):
                solved[number, moving] = self._solved(number, setting[:, moving])
            has_moved = np.abs(solved[:, moving] - before) > _SETTLED * (np.abs(before) + np.abs(starts))
            moving = moving[has_moved[1:].any(axis=0)]  # the first was solved with the others as they were before
            if not moving.size:
                break
        solved[:, moving] = np.nan
        return setting

    def outputs_at(self, setting: Array) -> list[Array]:
        """NaN where an output is an error or text, and where a goal was not met, whatever IFERROR makes of that."""
        count = setting.shape[1]
        outputs = [_numbers_of(values, count) for values in self._run(self._of_outputs, setting)]
        is_undefined = ~np.isfinite(setting).all(axis=0)
        return [np.where(is_undefined, np.nan, output) for output in outputs] if is_undefined.any() else outputs

    def values_at(self, cells: Sequence[Cell], setting: Array) -> list[Values]:
        """Of any cells that the outputs need."""
        return self._run(self._program(cells), setting)

    def first_to_differ(self, setting: Array, other: Array, tolerance: float) -> list[Cell | None]:
        """For each sample of two settings, the earliest cell that differs by more than this share of its size."""
        terms = {each.formula.area.first: each.term for each in self.compiled_formulas if each.term}
        program = Program(self._compiler.tape, list(terms.values()))
        found: list[Cell | None] = [None] * setting.shape[1]
        for cell, ones, others in zip(terms, self._run(program, setting), self._run(program, other), strict=True):
            allowance = tolerance * np.nan_to_num(np.abs(ones.numbers) + np.abs(terms[cell].saved.numbers))
            for sample in np.flatnonzero(differs(ones, others, allowance).any(axis=(0, 1))):
                found[sample] = found[sample] or cell
        return found

    def caught_errors(self, setting: Array) -> dict[Cell, Mask]:
        """By cell, the samples in which its IFERROR or IFNA meets an error that is not there at the saved inputs."""
        guards = [(each.formula.area.first, term) for each in self.compiled_formulas for term in each.guarded]
        program = Program(self._compiler.tape, [term for _, term in guards])
        caught = {cell: np.zeros(setting.shape[1], bool) for cell, _ in guards}
        for start in range(0, setting.shape[1], program.batch_size):
            batch = slice(start, start + program.batch_size)
            for (cell, term), values in zip(guards, self._run(program, setting[:, batch]), strict=True):
                caught[cell][batch] |= (values.is_error & ~term.saved.is_error).any(axis=(0, 1))
        return caught
