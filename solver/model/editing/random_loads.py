"""Makes a load case random, by its kind: it gets variables for its factor, and for what accompanies other cases."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy.special import ndtr

from solver.codes.jcss_loads import (
    CLIMATES,
    PEAK_FACTOR,
    USES,
    greatest_climatic_load,
    greatest_imposed_load,
    sustained_load,
)
from solver.codes.targets import period, years_of
from solver.core.errors import InputError
from solver.core.formulas.tokens import names_in
from solver.core.values import Frozen, Number, unused_name
from solver.model.editing.edits import frame_in, with_record, without_records
from solver.model.editing.library import LIBRARY
from solver.model.project import Project
from solver.model.structure.frame import Frame
from solver.model.structure.load_cases import LoadCase
from solver.model.variables import Variable
from solver.probability.extreme_values import Gumbel

USUAL_YEARS = 50
_JCSS = "JCSS Probabilistic Model Code, Part 2"
_RARELY = 1e-3  # a Gumbel load that is negative more often than this is cut at zero
_LONGEST_STEM = 24  # characters


class LoadModel(Frozen):
    """What the engineer says of a case. Its kind decides which of these count."""

    use: str = "office"  # a key of `USES`
    area: Annotated[Number, Field(gt=0, le=1e6)] = 20.0  # of influence, in m². Up to A0, the scatter is greatest
    characteristic: Annotated[Number, Field(gt=0, le=1e7)] | None = None  # the floor load that the case stands for, Pa
    annual_cov: Annotated[Number, Field(ge=0.05, le=1.5)] | None = None  # by default, as is usual for its kind


def years_for_loads(project: Project) -> int:
    """The project's reference period, or the usual one."""
    return years_of(project.basis) or USUAL_YEARS


def suggested_model(frame: Frame, case: LoadCase) -> LoadModel:
    """With the case's least floor pressure as its characteristic value, which gives the greatest factor."""
    pressures = [row.pressure for row in frame.pressures if row.load_case == case.name and row.surface == "floor"]
    numbers = [pressure for pressure in pressures if isinstance(pressure, float) and 0 < pressure <= 1e7]
    annual_cov = CLIMATES[case.kind].annual_cov if case.kind in CLIMATES else None
    return LoadModel(characteristic=min(numbers, default=None), annual_cov=annual_cov)


def _factor(name: str, description: str, source: str, **distribution: Any) -> Variable:
    return Variable.create(name=name, description=description, source=source, nominal=1.0, **distribution)


def _gumbel(load: Gumbel, unit: float = 1.0) -> dict[str, Any]:
    """The fields of a variable that is this load over `unit`."""
    if ndtr(load.to_normal(np.zeros(1))).item() > _RARELY:
        return {
            "distribution": "gumbel",
            "location": load.location / unit,
            "scale": load.scale / unit,
            "truncate_below": 0,
        }
    mean, std = load.moments()
    return {"distribution": "gumbel", "mean": mean / unit, "cov": std / mean}


def _stem(case: LoadCase) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", case.name)[:_LONGEST_STEM].strip("_").lower()


def _dead(case: LoadCase) -> Iterator[Variable]:
    model = LIBRARY["Permanent load"]
    mean, cov = model.moments(1.0)
    source = "A usual model of permanent loads, not from a code"
    yield _factor(f"G_{_stem(case)}".rstrip("_"), f"Factor on {case.name}", source, mean=mean, cov=cov)


def _imposed(case: LoadCase, model: LoadModel, years: int) -> Iterator[Variable]:
    if model.characteristic is None:
        raise InputError("Give the floor load that this case's loads stand for, such as 3 kN/m².", "characteristic")
    use, name = USES[model.use], f"Q_{_stem(case)}".rstrip("_")
    source = (
        f"{_JCSS}, live load: {use.title.lower()}, influence area {model.area:g} m², κ = {PEAK_FACTOR:g}; "
        f"over {model.characteristic / 1000:g} kN/m²"
    )
    greatest = _gumbel(greatest_imposed_load(use, model.area, years), model.characteristic)
    yield _factor(name, f"Factor on {case.name}: the greatest in {period(years)}", source, **greatest)
    mean, std = sustained_load(use, model.area).moments()
    sustained = {"distribution": "gamma", "mean": mean / model.characteristic, "cov": std / mean}
    yield _factor(f"{name}_sustained", f"Factor on {case.name}: the sustained load at any time", source, **sustained)


def _climatic(case: LoadCase, model: LoadModel, years: int) -> Iterator[Variable]:
    """They are named after the kind, since all cases of wind, or of snow, share one weather."""
    climate, name, kind = CLIMATES[case.kind], case.kind[0].upper(), case.kind.capitalize()
    cov = model.annual_cov or climate.annual_cov
    source = (
        f"Gumbel annual maxima with a CoV of {cov:g}, whose 98 % fractile is the characteristic value. "
        "Confirm the CoV for the site"
    )
    for suffix, span in (("max", years), ("annual", 1)):
        role = "" if suffix == "max" else ", while another case leads"
        description = f"{kind} over its characteristic value: the greatest in {period(span)}{role}"
        yield _factor(f"{name}_{suffix}", description, source, **_gumbel(greatest_climatic_load(cov, span)))
    factor = {"distribution": "lognormal", "mean": climate.factor_mean, "cov": climate.factor_cov}
    yield _factor(f"{name}_model", f"{kind}: model factor for {climate.factor_of}", f"{_JCSS}, {case.kind}", **factor)


def variables_for(case: LoadCase, model: LoadModel, years: int) -> list[Variable]:
    """The greatest in the period; then, of a variable load, the accompanying one; then any model factor."""
    if case.kind == "other":
        raise InputError("There is no model for this kind. Choose another, or type a variable as the case's factor.")
    if case.kind == "dead":
        return list(_dead(case))
    variables = list((_imposed if case.kind == "imposed" else _climatic)(case, model, years))
    if years == 1:  # so that a service life draws them anew
        variables[:2] = [variable.changed(renewed_every=1) for variable in variables[:2]]
    return variables


def _without_factors(project: Project, row: int, case: LoadCase) -> Project:
    """The variables that only this case's factors used go too."""
    project = with_record(project, "load_cases", row, case.changed(factor=1.0, accompanying=None))
    assert project.structure is not None
    texts = [step.formula for step in project.definitions] + [entry.quantity for entry in project.observations]
    texts += [state.margin for state in project.limit_states]
    used = project.structure.names_used().union(*map(names_in, texts))
    own = names_in(f"{case.factor} + {case.accompanying or 0}") - used
    rows = [index for index, variable in enumerate(project.variables) if variable.name in own]
    return without_records(project, "variables", rows)


def with_variable(project: Project, variable: Variable) -> tuple[Project, str]:
    """One that is there already, under any name, is used again."""
    for known in project.variables:
        if known.changed(name=variable.name) == variable:
            return project, known.name
    taken = {*project.dimensions, *(step.name for step in project.definitions)}
    name = unused_name(f"{variable.name}_", taken) if variable.name in taken else variable.name
    return project.changed(variables=[*project.variables, variable.changed(name=name)]), name


def with_random_case(project: Project, row: int, model: LoadModel | None = None) -> Project:
    """For the project's reference period. Under static loads, one that was not stated becomes fifty years."""
    frame = project.structure
    assert isinstance(frame, Frame)
    case, years = frame.load_cases[row], years_for_loads(project)
    variables = variables_for(case, model or suggested_model(frame, case), years)
    project = _without_factors(project, row, case)
    names = []
    for variable in variables:
        project, name = with_variable(project, variable)
        names.append(name)
    if case.kind == "dead":
        return with_record(project, "load_cases", row, case.changed(factor=names[0], accompanying=None, years=None))
    greatest, accompanying, *model_factor = names
    factors = {"factor": "*".join([*model_factor, greatest]), "accompanying": "*".join([*model_factor, accompanying])}
    if project.basis == "unstated" and frame.procedure.is_static:
        project = project.changed(basis=period(years))
    return with_record(project, "load_cases", row, case.changed(**factors, years=years))


def with_sustained_case(project: Project, row: int, model: LoadModel) -> Project:
    """An imposed case that never leads, as in an earthquake: it is always at its sustained load."""
    case = frame_in(project).load_cases[row]
    _, sustained = _imposed(case, model, USUAL_YEARS)
    project, name = with_variable(project, sustained)
    return with_record(project, "load_cases", row, case.changed(factor=name, accompanying=name))
