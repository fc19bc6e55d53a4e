"""Checks of a frame's functions of time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solver.checks.findings import Finding
from solver.checks.parts import fault
from solver.errors import listed
from solver.formulas.formula import formula
from solver.seismic.histories import history_values, times_of
from solver.structure.frame import Frame
from solver.structure.histories import TIME_NAME, History, Record
from solver.text.units import unit
from solver.values import Array

MAX_MOTION_NUMBERS = 20_000_000  # steps times terms
_ENERGY_COVERED = 0.95


def without_synthesis(frame: Frame) -> Frame:
    """With a plain wave for each stochastic motion, which would take seconds to make."""
    histories = [it.changed(motion=None, formula="sin(t)") if it.motion else it for it in frame.histories]
    return frame.changed(histories=histories)


def _motion_faults(frame: Frame, history: History) -> Iterator[tuple[str, str]]:
    assert history.motion is not None
    spectrum, steps = frame.spectrum, frame.procedure.steps
    if any(formula(getattr(spectrum, it)).names for it in spectrum.formulas if spectrum.uses(it)):
        yield "matched", "A stochastic motion needs a spectrum of plain numbers. Make the history's factor random."
    elif spectrum.code == "table" and spectrum.points and spectrum.points[0][1] <= 0:
        yield "matched", "The spectrum's first acceleration is the ground's own peak. Make it greater than zero."
    if steps * history.motion.terms > MAX_MOTION_NUMBERS:
        yield "terms", f"With {steps:,} steps, a motion has at most {MAX_MOTION_NUMBERS // steps:,} terms. Use fewer."


def _is_cut_short(record: Record, duration: float) -> bool:
    energy = record.values**2
    return bool(energy[record.times <= duration].sum() < _ENERGY_COVERED * energy.sum())


def _doubts(frame: Frame, history: History) -> Iterator[tuple[str, str]]:
    procedure, own, text = frame.procedure, unit(history.display_unit), history.formula
    is_scaled = history.peak is not None or history.spectral is not None
    if text and own.factor != 1 and not is_scaled and "[" not in text:
        yield (
            "formula",
            f"A formula gives m/s², not {own.symbol}. If you meant {own.symbol}, multiply by 1[{own.symbol}].",
        )
    if history.source == "points" and np.median(np.diff(np.transpose(history.points)[0])) < 0.99 * procedure.time_step:
        yield (
            "points",
            "Its points lie closer than the time step, so peaks between steps are missed. Use a smaller step.",
        )
    if cut := [it.name for it in history.records or () if _is_cut_short(it, procedure.duration)]:
        yield "records", f"The analysis ends while {listed(cut, 3)} still shakes strongly. Lengthen the duration."
    if coarse := [it.name for it in history.records or () if procedure.time_step > max(1.01 * it.step, 0.0101)]:
        yield "records", f"The time step skips points of {listed(coarse, 3)}. Use the record's step, or 0.01 s."
    if history.motion and procedure.duration < 3 * history.motion.peak_time:
        yield "peak_time", "The analysis ends before the strong shaking does. Lengthen it, or move the peak forward."


def history_findings(frame: Frame, means: dict[str, Array]) -> Iterator[Finding]:
    factors = {load.history for load in frame.loads if load.case == "dynamic"}
    for row, history in enumerate(frame.histories):
        at, source = partial(fault, frame, "histories", row), history.source
        if source == "formula" and TIME_NAME in means:
            yield at("formula", "Here t is the time, but a variable has that name. Rename it.")
        elif source == "points" and len(history.points) < 2:
            yield at("points", "The table is empty. Paste times and values.")
        elif source == "records" and not history.records:
            yield at("records", "There is no record yet. Import some.")
        elif source == "stochastic" and (faults := list(_motion_faults(frame, history))):
            yield at(*faults[0])
        elif source != "stochastic" and not (is_defined := abs(history_values(frame, history, means)) < 1e30).all():
            yield at("formula", f"It is undefined at t = {times_of(frame)[is_defined.argmin()]:g} s. Correct it.")
        elif history.display_unit and history.name in factors:
            yield at("display_unit", "It is an acceleration, but a load uses it as a factor. Make it a factor.")
        elif history in frame.acting_histories:
            yield from (replace(at(*doubt), severity="warning") for doubt in _doubts(frame, history))
