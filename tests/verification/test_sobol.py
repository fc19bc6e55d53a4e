"""Sobol indices against closed forms: Ishigami and Homma's function, Sobol's g-function, and the truss."""

import numpy as np
import pytest

from solver import InputError
from tests.oscillator import oscillator
from tests.support import U, analyse, example, formula_project

V = {**U, "name": "V"}
# First order, total.
TRUSS = {
    **dict.fromkeys(("E1", "A1"), (0.365788, 0.3711316)),
    **dict.fromkeys(("E2", "A2"), (0.0124465, 0.012632)),
    **dict.fromkeys(("P1", "P6"), (0.0046871, 0.0047592)),
    **dict.fromkeys(("P2", "P5"), (0.0369562, 0.0375147)),
    **dict.fromkeys(("P3", "P4"), (0.0764929, 0.0776004)),
}


def uniform(lower, upper):
    return [{"name": f"x{at}", "distribution": "uniform", "lower": lower, "upper": upper} for at in (1, 2, 3)]


@pytest.mark.parametrize(
    ("project", "of", "exact"),
    [
        (
            formula_project("sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)", uniform(-np.pi, np.pi)),
            None,
            {"x1": (0.3139052, 0.5575889), "x2": (0.4424111, 0.4424111), "x3": (0, 0.2436837)},
        ),
        (
            formula_project("abs(4*x1 - 2) * (abs(4*x2 - 2) + 9)/10 * (abs(4*x3 - 2) + 99)/100", uniform(0, 1)),
            "g",
            {"x1": (0.9867118, 0.9900339), "x2": (0.0098671, 0.0131566), "x3": (9.87e-5, 0.000132)},
        ),
        (example("truss").changed(limit_states=()), "deflection", TRUSS),
    ],
)
def test_indices_lie_within_their_intervals(project, of, exact):
    found = analyse(project, "sobol", base_samples=4096, of=of).sensitivity
    for name, (first, total) in exact.items():
        assert abs(found.first_order[name] - first) <= found.first_order_error[name] < 0.06
        assert abs(found.total[name] - total) <= found.total_error[name] < 0.06


def test_tensile_strengths_play_no_part_in_the_frame():
    found = analyse(example("steel-frame-9"), "sobol", base_samples=32, of="max_drift").sensitivity
    assert [indices[name] for indices in (found.first_order, found.total) for name in ("fuc", "fub")] == [0] * 4
    assert max(found.total, key=found.total.get) == "H"


def test_a_stochastic_motion_counts_as_one_factor():
    project = oscillator({"motion": {"matched": False, "terms": 100}}, 1, variables=[U], duration=12, step=0.05)
    total = analyse(project, "sobol", base_samples=256).sensitivity.total
    assert total == {"U": 0, "quake (motion)": pytest.approx(1, abs=0.25)}


def test_runs_without_an_answer_a_constant_and_correlation():
    some = analyse(formula_project("U + V + 0*sqrt(2.8 - U)", [U, V]), "sobol")
    assert some.sensitivity.total == pytest.approx({"U": 0.5, "V": 0.5}, abs=0.05)
    assert "left out" in some.warnings[0]
    for g, words in (("sqrt(U) + V", "too many"), ("2 + 0*U", "the same in every run")):
        result = analyse(formula_project(g, [U, V]), "sobol")
        assert (result.status, result.sensitivity) == ("failed", None)
        assert words in result.warnings[0]
    with pytest.raises(InputError, match="U and V are correlated"):
        analyse(formula_project("U + V", [U, V], correlations=[{"between": ["U", "V"], "rho": 0.3}]), "sobol")
