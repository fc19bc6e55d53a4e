"""Finds where a formula mixes units, such as 250 subtracted from a stress that is shown in MPa."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from solver.formulas.formula import Formula, operation
from solver.formulas.parser import COMPARISONS, Step
from solver.text.units import PURE, Dimension


@dataclass(frozen=True)
class _Term:
    dimension: Dimension
    constant: float | None = None


@dataclass
class UnitCheck:
    """The dimension of a formula's value, and a sentence for each place where units do not agree."""

    dimension: Dimension = PURE
    clashes: list[str] = field(default_factory=list)

    def _common(self, terms: list[_Term], step: Step) -> Dimension:
        # Zero is zero in every unit.
        kinds = list(dict.fromkeys(term.dimension for term in terms if term.constant != 0))
        first, *others = sorted(kinds, key=lambda kind: kind == PURE) or [PURE]
        if others and others[0] == PURE:
            self._clash(
                step,
                f"a value without a unit meets one in {first}, so it is read in {first} too. "
                "Give it its unit, as in 120[mm] or 250[MPa].",
            )
        elif others:
            self._clash(step, f"a value in {first} meets one in {others[0]}. Check the formula and the units.")
        return first

    def _require_pure(self, term: _Term, step: Step) -> Dimension:
        if term.dimension != PURE:
            self._clash(
                step,
                f"{step.token.text} is applied to a value in {term.dimension}. "
                "Divide that by its unit first, as in fc/1[MPa].",
            )
        return PURE

    def _clash(self, step: Step, cause: str) -> None:
        self.clashes.append(f"At character {step.token.start + 1}: {cause}")

    def apply(self, step: Step, terms: list[_Term]) -> Dimension:
        symbol, first, last = step.token.text, terms[0], terms[-1]
        if symbol in ("+", "-", "abs", "min", "max"):
            return self._common(terms, step)
        if symbol in COMPARISONS:
            self._common(terms, step)
            return PURE
        match symbol:
            case "if":
                return self._common(terms[1:], step)
            case "*":
                return first.dimension * last.dimension
            case "/":
                return first.dimension / last.dimension
            case "sqrt":
                return first.dimension**0.5
            case "^" if last.constant is not None and abs(last.constant) < 100:
                return first.dimension**last.constant
        for term in terms:
            self._require_pure(term, step)
        return PURE


def check_units(formula: Formula, dimensions: Mapping[str, Dimension]) -> UnitCheck:
    return _checked(formula, frozenset((name, dimensions[name]) for name in formula.names))


@lru_cache(maxsize=8192)
def _checked(formula: Formula, named: frozenset[tuple[str, Dimension]]) -> UnitCheck:
    check, dimensions = UnitCheck(), dict(named)
    stack: list[_Term] = []
    for step in formula.steps:
        if step.kind == "number":
            stack.append(_Term(step.dimension, step.value))
        elif step.kind == "name":
            stack.append(_Term(dimensions[step.token.text]))
        else:
            terms = stack[-step.arguments :]
            constants = [np.float64(term.constant) for term in terms if term.constant is not None]
            with np.errstate(all="ignore"):
                constant = float(operation(step)(*constants)) if len(constants) == len(terms) else None
            stack[-step.arguments :] = [_Term(check.apply(step, terms), constant)]
    check.dimension = stack[0].dimension
    return check
