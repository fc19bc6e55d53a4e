"""The CNN-LSTM and the LSTM on the two-storey space frame, against finite elements on 20,000 common points."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solver.surrogates.learner import r_squared
from tests.benchmarks.common_points import peaks, points, stand_in, truth_of
from tests.support import analyse, example

PROJECT = example("steel-frame-2")
COMMON, UNSEEN, SEEDS = 20_000, 1000, (1, 2, 3)
PAPER = {"retraining_samples": 0, "corrected": False, "check_samples": 8}


def _trained(project, seed=1, **surrogate):
    return analyse(project, "subset", 1, samples_per_level=500, seed=seed, surrogate=surrogate)


def _all(calls):
    with ThreadPoolExecutor(2) as threads:  # a network trains on one core
        return list(threads.map(lambda call: _trained(*call[0], **call[1]), calls))


def _histories(project, u):
    name = project.limit_states[0].response
    with truth_of(project, over_time=True) as truth:
        return truth.solve(u).evaluation.histories[name][0]


def _r2(problem, u, true):
    solved = np.isfinite(true).all(axis=0)
    return r_squared(
        true[:, solved], problem.evaluator.histories(problem.space.to_physical(u), u.shape[1])[0][:, solved]
    )


def with_random_frame():
    frame = PROJECT.structure
    return PROJECT.changed(
        variables=[
            *PROJECT.variables,
            {"name": "E", "distribution": "lognormal", "mean": 206e9, "cov": 0.1},
            {"name": "m", "distribution": "lognormal", "mean": 1, "cov": 0.15},
        ],
        structure=frame.changed(
            materials=[frame.materials[0].changed(modulus="E")],
            masses=[it.changed(mass=f"{it.mass}*m") for it in frame.masses],
        ),
    )


def measure():
    u, limit = points(PROJECT, COMMON), PROJECT.limit_states[0].limit
    with truth_of(PROJECT, over_time=True) as truth:
        exact = np.mean(peaks(truth, u) >= limit)
    true = _histories(PROJECT, u[:, :UNSEEN])
    yield (
        "Surrogate",
        "Model runs",
        "R² of unseen histories, by seed",
        "Error in Pf, by seed",
        "Mean size of error",
        "Time",
    )
    yield "Finite elements", f"{COMMON:,}", "", f"Pf = {exact:.4f}", "", ""
    presets = {
        "CNN-LSTM, the paper's preset": {"kind": "cnn_lstm", **PAPER},
        "LSTM": {"kind": "lstm", **PAPER},
        "CNN-LSTM, retrained and corrected": {"kind": "cnn_lstm"},
    }
    results = _all([((PROJECT, seed), options) for options in presets.values() for seed in SEEDS])
    for title in presets:
        fits, errors, own = [], [], [results.pop(0) for _ in SEEDS]
        for result in own:
            ratio = result.training.trust.ratio if result.training.trust.uncorrected else 1
            with stand_in(PROJECT, result) as problem:
                fits.append(f"{_r2(problem, u[:, :UNSEEN], true):.4f}")
                errors.append(100 * (ratio * np.mean(peaks(problem, u) >= limit) / exact - 1))
        runs = own[0].evaluations if own[0].analysis.surrogate.retraining_runs else own[0].training.runs
        figures = ", ".join(f"{it:+.1f} %" for it in errors), f"**{np.mean(np.abs(errors)):.1f} %**"
        yield title, str(runs), ", ".join(fits), *figures, f"{own[0].seconds:.0f} s"
    project, blind = with_random_frame(), {"kind": "cnn_lstm", "uses_variables": False, **PAPER}
    u = points(project, 400)
    true = _histories(project, u)
    with_them, without = _all([((project,), blind), ((project,), blind | {"uses_frequencies": False})])
    for title, result in (("with", with_them), ("without", without)):
        with stand_in(project, result) as problem:
            yield f"Random E and mass, {title} frequencies", "400", f"{_r2(problem, u, true):.4f}", "", "", ""
    result = analyse(example("rc-frame-10"), "subset", None, samples_per_level=500, surrogate={"kind": "cnn_lstm"})
    tested = [it for it in result.training.scores if it.runs == "test"]
    worst = min(it.r2 for it in tested if it.output.endswith("history"))
    verdict = f"status {result.status}; R² of the worst peak {min(it.r2 for it in tested if ',' not in it.output):.2f}"
    yield "Ten-storey RC frame, worst of four responses", str(result.evaluations), f"{worst:.3f}", verdict, "", ""
