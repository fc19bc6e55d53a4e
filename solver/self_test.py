"""Checks an installation against answers that are known from elsewhere."""

import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from resources import EXAMPLES
from solver.engines.opensees.library import NOT_INSTALLED, is_installed
from solver.project.analyses import Analysis, Engine, MonteCarlo, Subset
from solver.project.files import load_project, save_project
from solver.project.project import Project
from solver.running import behaviour_of
from solver.study import run, solve_at_means

TRUSS_DEFLECTION = 0.07783611624891223  # by virtual work
TRUSS_PF = 1.5177e-3
FRAME_DRIFT = 0.011054  # by an independent OpenSeesPy script


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    detail: str


def _truss() -> Project:
    return load_project(EXAMPLES / "truss.json")


def _deflection() -> tuple[bool, str]:
    found = solve_at_means(_truss())["deflection"]
    return math.isclose(found, TRUSS_DEFLECTION, rel_tol=1e-9), f"{found:.6f} m, known {TRUSS_DEFLECTION:.6f} m"


def _probability(project: Project, analysis: Analysis, known: float) -> tuple[bool, str]:
    result = run(project, analysis.changed(cross_check=False))
    found, cov = result.failure_probability or 0.0, result.cov or 0.0
    return cov < 0.15 and abs(found - known) < 4 * cov * known, f"Pf {found:.3e}, known {known:.3e}"


def _correlated_lognormals() -> tuple[bool, str]:
    project = Project.create(
        variables=[
            {"name": "R", "distribution": "lognormal", "mean": 5, "cov": 1},
            {"name": "S", "distribution": "lognormal", "mean": 1, "cov": 1},
        ],
        correlations=[{"between": ["R", "S"], "rho": 0.5}],
        limit_states=[{"name": "strength", "g": "R - S"}],
    )
    beta = math.log(5) / math.sqrt(2 * math.log(2) - 2 * math.log(1.5))
    return _probability(project, MonteCarlo.create(sampling="sobol"), math.erfc(beta / math.sqrt(2)) / 2)


def _saving() -> tuple[bool, str]:
    project = _truss()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "Zoë 结构.betaframe"
        save_project(project, path)
        return load_project(path) == project, "saved and read back"


def _frame(engine: Engine) -> tuple[bool, str]:
    if engine == "opensees" and not is_installed():
        return True, f"skipped, since {NOT_INSTALLED}"
    found = behaviour_of(load_project(EXAMPLES / "steel-frame-9.json"), engine).responses["max_drift"]
    return math.isclose(found, FRAME_DRIFT, rel_tol=0.002), f"drift {found:.5f}, known {FRAME_DRIFT:.5f}"


def self_test() -> Iterator[Check]:
    checks: dict[str, Callable[[], tuple[bool, str]]] = {
        "Truss at the means": _deflection,
        "Truss by Subset Simulation": lambda: _probability(_truss(), Subset.create(repeats=5), TRUSS_PF),
        "Truss by Monte Carlo": lambda: _probability(_truss(), MonteCarlo.create(samples=200_000), TRUSS_PF),
        "Correlated lognormals by Sobol points": _correlated_lognormals,
        "Steel frame in a worker, built-in engine": lambda: _frame("builtin"),
        "Steel frame in a worker, OpenSees": lambda: _frame("opensees"),
        "Project files": _saving,
    }
    for name, check in checks.items():
        try:
            yield Check(name, *check())
        except Exception as error:  # a broken installation can fail in any way, and the rest should still run
            yield Check(name, False, f"{type(error).__name__}: {error}")
