"""Formulas, evaluated on whole batches of samples."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

from solver.core.errors import InputError, quoted, suggestion
from solver.core.formulas.functions import JUMPING, operation
from solver.core.formulas.instructions import Block, Instruction, Instructions
from solver.core.formulas.parser import RESERVED, parse
from solver.core.formulas.roots import only_root
from solver.core.formulas.tokens import NAME, FormulaError, value_names
from solver.core.values import Array, Indices

Values = Mapping[str, Any]  # arrays or numbers, by name
StepValues = dict[Block, Array]


def _solved(solve: Instruction, bounds: list[Array], values: Values, steps: StepValues) -> Array:
    """Steps that do not depend on the unknown are not evaluated again."""
    equation = solve.block
    assert equation is not None
    given = {name: np.asarray(values[name]) for name in equation.names - {solve.unknown}}
    fixed_steps = {step: steps[step] for step in equation.steps if solve.unknown not in step.names}
    shape = np.broadcast_shapes(*map(np.shape, (*bounds, *given.values())))

    def flat(array: Array) -> Array:
        return np.broadcast_to(array, shape).ravel()

    given = {name: flat(array) for name, array in given.items()}
    fixed_steps = {step: flat(array) for step, array in fixed_steps.items()}

    def residual(trial: Array, samples: Indices) -> Array:
        own_values = {name: array[samples] for name, array in given.items()} | {solve.unknown: trial}
        own_steps = {step: array[samples] for step, array in fixed_steps.items()}
        return _with_its_steps(equation, own_values, own_steps) + np.zeros_like(trial)

    return only_root(residual, *map(flat, bounds)).reshape(shape)


def _value(block: Block, values: Values, steps: StepValues) -> Array:
    stack: list[Any] = []
    for instruction in block.instructions:
        if count := instruction.arguments:
            if instruction.block is None:
                stack[-count:] = [operation(instruction.token.text, count)(*stack[-count:])]
            else:
                stack[-count:] = [_solved(instruction, stack[-count:], values, steps)]
        elif instruction.block is not None:
            stack.append(steps[instruction.block])
        elif instruction.kind == "name":
            stack.append(np.asarray(values[instruction.token.text]))
        else:
            stack.append(np.float64(instruction.value))
    return stack[0]


def _with_its_steps(block: Block, values: Values, steps: StepValues) -> Array:
    """Evaluates the steps that are not yet in `steps`, each once."""
    for step in block.steps:
        if step not in steps:
            steps[step] = _value(step, values, steps)
    return _value(block, values, steps)


class Formula(Block):
    """A formula that can be called with the values of its `names`. `formula` makes one from text."""

    def __init__(self, text: str, instructions: Instructions) -> None:
        super().__init__(instructions)
        self.text = text

    @property
    def can_jump(self) -> bool:
        """Whether it or one of its steps chooses or rounds."""
        instructions = (instruction for block in (self, *self.steps) for instruction in block.instructions)
        return any(it.kind == "operation" and it.token.text in JUMPING for it in instructions)

    def require_known(self, known: Collection[str]) -> None:
        """Raises `FormulaError` at the first name that is not among these."""
        if unknown := {name for name in self.names if name not in known}:
            word = next(word for word in value_names(self.text) if word.text in unknown)
            hint = suggestion(word.text, known) or " Add it as a variable or a step, or correct the name."
            raise FormulaError(f"{quoted(word.text)} is not defined.{hint}", word.start, word.end)

    def __call__(self, values: Values, steps: StepValues | None = None) -> Array:
        """The value for arrays or numbers, by numpy's broadcasting. NaN where it is undefined.

        The parts of one formula share its named steps. Given one `steps` for the same values, each is evaluated once.
        """
        with np.errstate(all="ignore"):
            return np.asarray(_with_its_steps(self, values, {} if steps is None else steps), dtype=float)


@lru_cache(maxsize=8192)
def formula(expression: float | str) -> Formula:
    """The parsed form of a formula or a number. Raises `FormulaError`."""
    text = expression if isinstance(expression, str) else repr(float(expression))
    return Formula(text, parse(text))


def _usable_in_formulas(name: str) -> str:
    name = name.strip()
    if name in RESERVED or name == "π":
        raise InputError(f"{quoted(name)} has a fixed meaning in formulas. Choose another name.")
    if not re.fullmatch(NAME, name):
        raise InputError(
            f"{quoted(name)} cannot be used in formulas. Start with a letter, and use only letters, digits and _."
        )
    return name


Identifier = Annotated[str, Field(max_length=60), AfterValidator(_usable_in_formulas)]
