"""Against independent OpenSeesPy 3.7.1.2 scripts of Wu et al.'s steel frame and of a ten-storey RC frame."""

import numpy as np
import pytest

from solver.text.units import GRAVITY
from tests.frames import (
    ENGINES,
    RC_MEANS,
    analysis_of,
    behaviour,
    engines_compared,
    needs_opensees,
    random_frame,
    rc_frame_10,
)
from tests.support import ROOT, example

EL_CENTRO = ROOT.parent / "shared" / "records" / "elcentro.dat"


@pytest.mark.parametrize("engine", ENGINES)
def test_steel_frame_9(engine):
    project = example("steel-frame-9")
    found = behaviour(project.structure, engine, project.means())
    assert found.frequencies == pytest.approx([0.7288, 2.1233, 3.5521, 5.1773, 6.9461], rel=0.002)
    assert found.capacity[[10, 20, 30, 40, 60]] / 1e3 == pytest.approx(
        [918.5, 1708.9, 2010.4, 2162.3, 2354.2], rel=0.01
    )
    target = found.target
    assert (target.participation, target.mass, target.period) == pytest.approx((1.3202, 447_324, 1.4058), rel=0.01)
    responses = [found.responses[name] for name in ("roof_displacement", "base_shear", "max_drift", "drift_3")]
    assert responses == pytest.approx([0.23007, 1835.3e3, 0.011054, 0.011054], rel=0.01)


def peaks(frame, engine):
    analysis = analysis_of(frame, RC_MEANS, engine, list(frame.response_dimensions))
    responses = {name: value.item() for name, value in analysis.evaluate(analysis.layout.means, 1).responses.items()}
    periods = [1 / responses[f"frequency_{mode}"] for mode in (1, 2, 3)]
    assert periods == pytest.approx([1.0868, 0.3663, 0.2088], rel=0.002)
    return [responses["roof_displacement"], *(1e3 * responses[f"drift_{storey}"] for storey in range(1, 11))]


@pytest.mark.parametrize("engine", ENGINES)
def test_rc_frame_10_under_three_sines(engine):
    known = [0.21715, 4.66, 7.19, 8.68, 9.73, 9.70, 9.08, 8.60, 8.67, 6.20, 3.75]
    assert peaks(rc_frame_10(), engine) == pytest.approx(known, rel=0.03)


@pytest.mark.skipif(not EL_CENTRO.exists(), reason="the record is not part of the project")
@pytest.mark.parametrize("engine", ENGINES)
def test_rc_frame_10_under_el_centro(engine):
    values = [
        float(it) for line in EL_CENTRO.read_text().splitlines() if not line.startswith("#") for it in line.split()
    ]
    history = {
        "name": "quake",
        "points": list(zip(0.02 * np.arange(len(values)), values, strict=True)),
        "peak": 0.4 * GRAVITY,
    }
    known = [0.18663, 5.47, 6.98, 6.57, 7.21, 8.55, 9.53, 8.87, 9.69, 6.47, 4.82]
    assert peaks(rc_frame_10(history), engine) == pytest.approx(known, rel=0.03)


@needs_opensees
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("procedure", "tolerance"), [("pushover", 0.01), ("time_history", 0.03)])
def test_the_engines_agree_on_random_frames(seed, procedure, tolerance):
    ours, theirs, difference, ductility = engines_compared(random_frame(seed, procedure))
    assert (ours, theirs) == ("", "")
    assert difference < tolerance
    assert ductility > 1.5
