"""The solver's revision, and which saved results each correction may have changed.

A change that can alter an answer or a verdict adds a correction here, with the next revision.
"""

from collections.abc import Callable
from typing import NamedTuple

from solver.core.formulas.formula import formula
from solver.results.result import Result


class Correction(NamedTuple):
    """A change to the solver. A result from before it has no verdict, if it may have been changed by it."""

    revision: int
    subject: str  # completes "corrected since: ..."
    may_change: Callable[[Result], bool]


def _uses_a_structure(result: Result) -> bool:
    variables = {variable.name for variable in result.variables}
    return any(name not in variables for name in result.units)


def _searches_for_failure(result: Result) -> bool:
    return result.analysis.surrogate is not None or result.analysis.method not in ("monte_carlo", "dpim", "sobol")


def _was_warned_of(result: Result) -> bool:
    return bool(result.warnings) and result.status != "upper_bound"


def _retrains_a_network(result: Result) -> bool:
    surrogate = result.analysis.surrogate
    return surrogate is not None and surrogate.retraining_runs > 0 and result.analysis.gives_probability


def _may_choose_sizes(result: Result) -> bool:
    is_of_workbook = result.cross_check is not None and result.cross_check.engine == "IronCalc"
    return is_of_workbook or any(formula(state.margin).can_jump for state in result.limit_states)


CORRECTIONS = (
    Correction(2, "how responses are read, and the audit of the structure", _uses_a_structure),
    Correction(2, "the search for every way to fail", _searches_for_failure),
    Correction(2, "which warnings stand against a verdict", _was_warned_of),
    Correction(3, "how a network learns runs far beyond the limit", _retrains_a_network),
    Correction(4, "the search for a size that each sample chooses anew", _may_choose_sizes),
)
REVISION = max(correction.revision for correction in CORRECTIONS)


def corrections_since(result: Result) -> list[str]:
    """What has been corrected since the result was computed, and may have changed it."""
    return [
        correction.subject
        for correction in CORRECTIONS
        if correction.revision > result.revision and correction.may_change(result)
    ]
