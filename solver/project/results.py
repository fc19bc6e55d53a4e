"""What an analysis found. All but the samples is small, and is saved inside the project."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator
from scipy.special import ndtri

from solver.errors import InputError
from solver.project.analyses import Analysis
from solver.project.variables import UnitSymbol, Variable
from solver.values import Array, Frozen, Indices

Status = Literal["running", "completed", "upper_bound", "not_reached", "failed"]
Probability = Annotated[float, Field(ge=0, le=1)]


def reliability_index(probability: float | None) -> float | None:
    """beta = -Phi^-1(Pf), where that is finite."""
    return -float(ndtri(probability)) + 0.0 if probability is not None and 0 < probability < 1 else None


@dataclass(frozen=True, eq=False)
class Samples:
    """Some of the evaluated points, for plots and export.

    `group` is the level in Subset Simulation. In Monte Carlo it is 0 for the first samples drawn,
    and 1 for failures found after them.
    """

    values: Array  # variable, sample; physical, SI
    g: Array  # NaN where the model gave no answer
    group: Indices


class Checkpoint(Frozen):
    samples: Annotated[int, Field(gt=0)]
    failures: Annotated[int, Field(ge=0)]
    interval: tuple[Probability, Probability]


class Level(Frozen):
    """One level of Subset Simulation: its samples lie below the threshold of the level before."""

    threshold: float
    conditional: Probability  # the share of this level's samples at or below `threshold`
    probability: Probability  # P(g <= threshold)
    evaluations: int
    acceptance: Probability | None = None
    autocorrelation: tuple[float, ...] = ()  # of g along the chains, from lag 0
    curve: tuple[tuple[float, Probability], ...] = ()  # points (b, P(g <= b))


class UnsolvedSample(Frozen):
    cause: str
    values: tuple[float, ...]  # of all variables


class CrossCheck(Frozen):
    """The samples nearest the limit state, solved again in OpenSees."""

    samples: int = 0
    unsolved: int = 0
    response: str = ""  # the one that differs most
    difference: float = 0.0  # relative
    obstacle: str = ""  # why there was no comparison


class Estimate(Frozen):
    """What a method returns."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    status: Status
    failure_probability: Probability | None = None  # counts unconverged samples as failures
    interval: tuple[Probability, Probability] | None = None  # 95 %
    cov: float | None = None
    if_unconverged_safe: Probability | None = None
    shares: dict[str, Probability] = Field(default_factory=dict)  # of the failures, by limit state
    warnings: tuple[str, ...] = ()
    convergence: tuple[Checkpoint, ...] = ()
    levels: tuple[Level, ...] = ()  # of the first run
    runs: tuple[Probability, ...] = ()
    samples: Samples | None = Field(default=None, exclude=True, repr=False)

    @property
    def beta(self) -> float | None:
        return reliability_index(self.failure_probability)

    @model_validator(mode="after")
    def _has_its_figures(self) -> Self:
        if self.status == "completed" and not self.failure_probability:
            raise InputError("A completed result needs this figure. Remove the result.", "failure_probability")
        if self.status in ("completed", "upper_bound") and self.interval is None:
            raise InputError("This result needs an interval. Remove the result.", "interval")
        return self


class Result(Estimate):
    """An estimate with all that is needed to show it after the project has changed."""

    analysis: Analysis
    event: str  # what counted as failure, in words
    variables: tuple[Variable, ...]
    is_of_one_limit_state: bool = True  # otherwise g joins several, each divided by its spread
    g_unit: UnitSymbol = ""
    evaluations: int
    unsolved: dict[str, int] = Field(default_factory=dict)  # by cause
    unsolved_samples: tuple[UnsolvedSample, ...] = ()  # the first few
    reused: int = 0  # of the evaluations, those found in the store
    cross_check: CrossCheck | None = None
    seconds: float
    fingerprint: str
    program: str
    samples_file: Annotated[str, Field(pattern=r"^[0-9a-f]{16}\.npz$")] | None = None

    @property
    def unconverged(self) -> int:
        return sum(self.unsolved.values())
