"""The operators and functions of formulas, on whole batches. An undefined value stays undefined (NaN) to the end."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import erfc, erfcinv

from solver.core.values import Array

MANY = 20_000  # arguments: more than a formula can hold
_DECIMALS_OF_A_COUNT = 9  # 0.3 / 0.1 is 2.9999999999999996, which must count as 3


def _undefined_with(arguments: tuple[Array, ...], value: Array) -> Array:
    """`value`, but NaN wherever an argument is."""
    return np.where(reduce(operator.or_, map(np.isnan, arguments)), np.nan, value)


def _comparison(relation: Callable[[Any, Any], Any]) -> Callable[[Array, Array], Array]:
    return lambda left, right: _undefined_with((left, right), relation(left, right))


def _choose(condition: Array, then: Array, otherwise: Array) -> Array:
    return _undefined_with((condition,), np.where(condition != 0, then, otherwise))


def _all(*conditions: Array) -> Array:
    """One that is false decides, even if another is undefined: x > 0 and ln(x) < 1."""
    is_false = reduce(operator.or_, (condition == 0 for condition in conditions))
    return np.where(is_false, 0.0, _undefined_with(conditions, 1.0))


def _not(condition: Array) -> Array:
    return _undefined_with((condition,), condition == 0)


def _any(*conditions: Array) -> Array:
    return _not(_all(*map(_not, conditions)))


def _power(base: Array, exponent: Array) -> Array:
    if np.ndim(exponent) == 0 and exponent in (2, 3, 4):  # products are many times faster than pow
        square = base * base
        return square if exponent == 2 else square * (base if exponent == 3 else square)
    return _undefined_with((base, exponent), np.power(base, exponent))


def _round(value: Array, decimals: Array = 0.0) -> Array:
    """Halves go away from zero, as by hand and in a spreadsheet."""
    scale = 10.0 ** np.trunc(decimals)
    return np.sign(value) * np.floor(np.round(np.abs(value) * scale, _DECIMALS_OF_A_COUNT) + 0.5) / scale


def _to_multiple(whole: Callable[[Array], Array]) -> Callable[..., Array]:
    def rounded(value: Array, multiple: Array = 1.0) -> Array:
        size = np.abs(multiple)
        return whole(np.round(value / size, _DECIMALS_OF_A_COUNT)) * size

    return rounded


def _clamp(value: Array, lower: Array, upper: Array) -> Array:
    return np.where(lower <= upper, np.minimum(np.maximum(value, lower), upper), np.nan)


def _interpolate(x: Array, *table: Array) -> Array:
    """Along straight lines through (x1, y1), (x2, y2) and so on, whose x all rise or all fall.

    Outside the table it is undefined. Holding the last value, or extending the last line, could be on the unsafe side.
    """
    points = list(zip(table[::2], table[1::2], strict=True))
    direction = np.sign(points[-1][0] - points[0][0])
    y = np.float64(np.nan)
    is_in_order = np.True_
    for (x1, y1), (x2, y2) in pairwise(points):
        share = (x - x1) / (x2 - x1)
        is_between = np.abs(np.round(share - 0.5, _DECIMALS_OF_A_COUNT)) <= 0.5
        y = np.where(is_between, y1 + share * (y2 - y1), y)
        is_in_order = is_in_order & (direction * (x2 - x1) > 0)
    return np.where(is_in_order, y, np.nan)


@dataclass(frozen=True)
class Function:
    """What a formula can call, and how the window explains it."""

    apply: Callable[..., Any] | None  # None for solve, which needs its equation too
    arguments: str
    about: str
    least: int = 1
    most: int = 1


FUNCTIONS = {
    "sqrt": Function(np.sqrt, "x", "The square root"),
    "exp": Function(np.exp, "x", "e to the power of x"),
    "ln": Function(np.log, "x", "The natural logarithm"),
    "log10": Function(np.log10, "x", "The logarithm to base 10"),
    "abs": Function(np.abs, "x", "The magnitude"),
    "sign": Function(np.sign, "x", "-1, 0 or 1"),
    "min": Function(lambda *values: reduce(np.minimum, values), "a, b, …", "The least", 2, MANY),
    "max": Function(lambda *values: reduce(np.maximum, values), "a, b, …", "The greatest", 2, MANY),
    "clamp": Function(_clamp, "x, lower, upper", "x, kept between two bounds", 3, 3),
    "if": Function(_choose, "test, then, else", "A choice, such as if(x > 0, a, b)", 3, 3),
    "and": Function(_all, "a, b, …", "1 if all hold, else 0. Also written a and b", 2, MANY),
    "or": Function(_any, "a, b, …", "1 if any holds, else 0. Also written a or b", 2, MANY),
    "not": Function(_not, "a", "1 if a does not hold, else 0"),
    "sin": Function(np.sin, "angle", "The sine. Write an angle as 30[deg]"),
    "cos": Function(np.cos, "angle", "The cosine"),
    "tan": Function(np.tan, "angle", "The tangent"),
    "cot": Function(lambda angle: 1 / np.tan(angle), "angle", "The cotangent"),
    "asin": Function(np.arcsin, "x", "The angle whose sine is x"),
    "acos": Function(np.arccos, "x", "The angle whose cosine is x"),
    "atan": Function(np.arctan, "x", "The angle whose tangent is x"),
    "sinh": Function(np.sinh, "x", "The hyperbolic sine"),
    "cosh": Function(np.cosh, "x", "The hyperbolic cosine"),
    "tanh": Function(np.tanh, "x", "The hyperbolic tangent"),
    "asinh": Function(np.arcsinh, "x", "The inverse of sinh"),
    "acosh": Function(np.arccosh, "x", "The inverse of cosh"),
    "atanh": Function(np.arctanh, "x", "The inverse of tanh"),
    "erfc": Function(erfc, "x", "The complementary error function, as in diffusion"),
    "erfcinv": Function(erfcinv, "x", "The inverse of erfc"),
    "degrees": Function(np.degrees, "angle", "An angle's plain number of degrees, for an empirical formula"),
    "radians": Function(np.radians, "number", "The angle of a plain number of degrees. Not for a value in deg"),
    "round": Function(_round, "x, decimals", "To the nearest whole number, or to so many decimals", 1, 2),
    "floor": Function(_to_multiple(np.floor), "x, multiple", "Down to a whole number, or to a multiple", 1, 2),
    "ceil": Function(_to_multiple(np.ceil), "x, multiple", "Up to a whole number, or to a multiple", 1, 2),
    "interp": Function(
        _interpolate, "x, x1, y1, x2, y2, …", "Straight lines through a table. Outside it, undefined", 5, MANY
    ),
    "solve": Function(
        None, "x, left = right, lower, upper", "The one x between the bounds for which the equation holds", 4, 4
    ),
}

COMPARISONS = {
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
}
JUMPING = frozenset({*COMPARISONS, "if", "sign", "round", "floor", "ceil"})
_SIGNS: dict[str, Any] = {"+": operator.pos, "-": operator.neg}
_OPERATIONS: dict[str, Any] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": _power},
    **COMPARISONS,
    **{name: function.apply for name, function in FUNCTIONS.items()},
}


def operation(symbol: str, arguments: int) -> Callable[..., Any]:
    """What an operator or a function's name does with this many arguments."""
    return _SIGNS[symbol] if arguments == 1 and symbol in _SIGNS else _OPERATIONS[symbol]
