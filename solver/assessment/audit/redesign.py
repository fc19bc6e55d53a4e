"""Finds a calculation that designs itself anew in each sample, by a lookup, an IF or a rounding.

Its margin is a saw's edge: it falls as a load grows, and jumps back up at each larger size. A table of a code's
coefficients makes stairs instead, which go the same way as the rest of the margin.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from solver.core.errors import listed
from solver.core.formulas.formula import formula
from solver.core.formulas.functions import COMPARISONS, JUMPING
from solver.core.values import Array, Indices
from solver.execution.direct import cell_numbers
from solver.model.limit_states import LimitState
from solver.model.project import Project
from solver.model.structure.workbook import Workbook
from solver.reliability.problem import Problem
from solver.results.doubts import Doubt
from solver.workbook.addresses import Cell
from solver.workbook.constants import sizing_cells

Point = dict[str, Array]  # the variables and the responses

# Habit, not theory. Distances are in standard deviations.
_DISTANCES = np.linspace(0, 5, 201)  # along each line from the medians
_SLOPE_STEP = 1e-5
_LEAST_GAIN = 0.02  # of the margin at the medians; about 0.07 in β
_MOST_JUMPS = 50  # that are traced to their places
_CUTS, _PARTS = 5, 64  # after which what is continuous differs by far less than `_JUMP`
_JUMP = 1e-6  # relative
_NUMBERS_AT_ONCE = 2_000_000


def _directions(problem: Problem) -> Array:
    """(coordinate, line): each variable up and down; and all together, the way that each margin falls fastest."""
    axes = np.eye(problem.dimension, problem.space.joint.dimension)
    margins = problem.margins_aside(np.hstack([np.zeros((len(axes), 1)), _SLOPE_STEP * axes]))
    falls = axes @ np.nan_to_num(margins[:, :1] - margins[:, 1:], posinf=0, neginf=0).T
    directions = np.hstack([axes, -axes, falls[:, falls.any(axis=0)]])
    return directions / np.linalg.norm(directions, axis=0)


def _teeth(margin: Array) -> Indices:
    """The steps along a line in which the margin jumps up to safety, if these undo a fall that matters."""
    changes = np.nan_to_num(np.diff(margin), posinf=0, neginf=0)
    rises = np.pad(changes > 0, 1)
    is_tooth = rises[1:-1] & ~rises[:-2] & ~rises[2:] & (margin[1:] > 0)
    # To come back from a sudden dip, as at a singular point, is no gain.
    is_tooth &= changes > -2 * np.minimum.accumulate(changes)
    undone = min(changes[is_tooth].sum(), -changes[changes < 0].sum())
    return np.flatnonzero(is_tooth & (undone > _LEAST_GAIN * abs(margin[0])))


def _margins_along(problem: Problem, lines: Array) -> Array:
    """From (coordinate, line, point) to (limit state, line, point)."""
    return problem.margins_aside(lines.reshape(len(lines), -1)).reshape(-1, *lines.shape[1:])


def _jumps(problem: Problem) -> Iterator[tuple[int, Array, Array]]:
    """The first and the last tooth of each line: its limit state's row, and the points on either side."""
    directions = _directions(problem)
    at_once = 1 + _NUMBERS_AT_ONCE // (problem.dimension * _DISTANCES.size)
    for start in range(0, directions.shape[1], at_once):
        lines = directions[:, start : start + at_once, None] * _DISTANCES
        margins = _margins_along(problem, lines)
        for row, line in np.ndindex(margins.shape[:2]):
            teeth = _teeth(margins[row, line])
            for step in {*teeth[:1], *teeth[-1:]}:
                yield row, lines[:, line, step], lines[:, line, step + 1]


def _narrowed(problem: Problem, rows: Indices, before: Array, after: Array) -> tuple[Array, Array]:
    """Each interval is cut into parts, again and again, and that with the greatest rise is kept."""
    jumps = np.arange(len(rows))
    for _ in range(_CUTS):
        lines = np.linspace(before, after, _PARTS + 1, axis=-1)
        steps = np.nan_to_num(np.diff(_margins_along(problem, lines)[rows, jumps])).argmax(axis=1)
        before, after = lines[:, jumps, steps], lines[:, jumps, steps + 1]
    return before, after


def _cells_that_jump(project: Project, sides: Sequence[Point], count: int) -> list[Cell | None]:
    workbook = project.written_out().structure
    if not isinstance(workbook, Workbook):
        return [None] * count
    before, after = (workbook.calculation.setting(cell_numbers(workbook, side, count)) for side in sides)
    return workbook.calculation.first_to_differ(before, after, _JUMP)


def _step_that_jumps(project: Project, state: LimitState, pair: Point) -> str | None:
    used = {step.name for step in state.steps or ()}
    at_means = project.sheet.values(project.means())
    for name, values in project.sheet.values(pair).items():
        if name in used and np.ptp(values) > _JUMP * np.abs([*values, *at_means.get(name, ())]).max():
            return name
    return None


def _is_choice_of_margins(state: LimitState) -> bool:
    """Whether g is one `if` between two ways to fail, and chooses nothing else. That is no size."""
    *inner, outermost = (instruction.token.text for instruction in formula(state.margin).instructions)
    return outermost == "if" and JUMPING.intersection(inner) <= COMPARISONS.keys()


def _places(project: Project, problem: Problem) -> Iterator[str]:
    """Of each jump: the earliest cell or step that takes part in it, or else the limit state."""
    jumps = list(islice(_jumps(problem), _MOST_JUMPS))
    if not jumps:
        return
    rows, starts, ends = map(np.array, zip(*jumps, strict=True))
    sides = [problem.values_aside(u) for u in _narrowed(problem, rows, starts.T, ends.T)]
    for jump, cell in enumerate(_cells_that_jump(project, sides, len(jumps))):
        state = problem.event.limit_states[rows[jump]]
        pair = {name: np.stack([side[name][..., jump] for side in sides], axis=-1) for name in sides[0]}
        if place := cell or _step_that_jumps(project, state, pair):
            yield str(place)
        elif not _is_choice_of_margins(state):
            yield state.name


def redesign_doubts(project: Project, problem: Problem, earlier: Sequence[Doubt]) -> list[Doubt]:
    """Of a problem that needs no engine: it takes about 400 points for each variable. No place is doubted twice."""
    doubted = {place for doubt in earlier for place in doubt.places}
    if isinstance(project.structure, Workbook):
        doubted |= {str(cell) for cell in sizing_cells(project.structure.calculation)}  # before the run
    elif not any(formula(state.margin).can_jump for state in problem.event.limit_states):
        return []
    places = [place for place in dict.fromkeys(_places(project, problem)) if place not in doubted]
    if not places:
        return []
    text = (
        f"On the way to failure, the margin jumps back up at {listed(places, 5)}. "
        "If a size is chosen there, each sample gets a design of its own, and so hardly fails."
    )
    return [Doubt(kind="redesign", places=places, text=text, advice="Hold the size at what is built.")]
