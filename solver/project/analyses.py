"""The options of each method."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from solver.errors import InputError
from solver.probability.designs import Sampling
from solver.values import Count, Frozen, Label, Number

Engine = Literal["builtin", "opensees"]


class _Analysis(Frozen):
    title: ClassVar[str]

    name: Label
    id: Label = ""  # ties a result to its analysis through renaming; by default the first name
    of: Label | None = None  # a limit state or system; by default the whole model
    engine: Engine = "builtin"
    cross_check: bool = True  # of the built-in engine, in OpenSees
    seed: Annotated[Count, Field(ge=0, lt=2**63)] = 1

    @model_validator(mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        name = given.get("name", cls.title)
        return {"name": name, "id": name, **given}


class MonteCarlo(_Analysis):
    title = "Monte Carlo"

    method: Literal["monte_carlo"] = "monte_carlo"
    samples: Annotated[Count, Field(ge=1, le=10**10)] = 100_000
    sampling: Sampling = "random"


class Subset(_Analysis):
    title = "Subset Simulation"

    method: Literal["subset"] = "subset"
    samples_per_level: Annotated[Count, Field(ge=20, le=1_000_000)] = 2000
    p0: Annotated[Number, Field(ge=0.01, le=0.5)] = 0.1
    repeats: Annotated[Count, Field(ge=1, le=1000)] = 1
    sampler: Literal["adaptive", "mmh"] = "adaptive"
    proposal_std: Annotated[Number, Field(ge=0.01, le=10)] = 1.0  # of MMH only
    burn_in: Annotated[Count, Field(ge=0, le=1000)] = 0
    max_levels: Annotated[Count, Field(ge=1, le=100)] = 20

    @property
    def chains(self) -> int:
        return round(self.p0 * self.samples_per_level)

    @model_validator(mode="after")
    def _enough_chains(self) -> Self:
        if self.chains < 2:
            raise InputError(
                "Samples per level times p0 must be at least 2, to start the chains. Raise either.", "samples_per_level"
            )
        return self


Analysis = Annotated[MonteCarlo | Subset, Field(discriminator="method")]
METHODS: dict[str, type[MonteCarlo] | type[Subset]] = {"subset": Subset, "monte_carlo": MonteCarlo}
