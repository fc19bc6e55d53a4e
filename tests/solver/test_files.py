import errno
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resources import EXAMPLES
from solver import InputError, load_project, run_analysis, save_project
from solver.checks.readiness import model_findings
from solver.project.sample_files import samples_folder
from tests.support import DATA, ROOT, example

MINIMAL = (DATA / "minimal.betaframe").read_text()


@pytest.fixture
def path(awkward_folder):
    return awkward_folder / "pont é.betaframe"


@pytest.fixture
def solved():
    project = example("steel-tie")
    return project.with_results(run_analysis(project, "Subset Simulation"))


def test_a_project_returns_with_its_results_and_samples(path, solved):
    save_project(solved, path)
    again = load_project(path)
    assert again.model_dump(exclude={"results": {0: {"samples_file"}}}) == solved.model_dump(
        exclude={"results": {0: {"samples_file"}}}
    )
    assert again.is_current(again.results[0])
    assert np.array_equal(again.results[0].samples.values, solved.results[0].samples.values)


@pytest.mark.parametrize("damage", [lambda file: file.unlink(), lambda file: file.write_bytes(file.read_bytes()[:999])])
def test_it_opens_without_its_samples(path, solved, damage):
    save_project(solved, path)
    damage(next(samples_folder(path).iterdir()))
    (result,) = load_project(path).results
    assert (result.samples, result.beta) == (None, solved.results[0].beta)


def test_saving_removes_only_its_own_unused_samples(path, solved):
    save_project(solved, path)
    (samples_folder(path) / "mine.txt").write_text("keep")
    save_project(solved.changed(results=()), path)
    assert [file.name for file in samples_folder(path).iterdir()] == ["mine.txt"]


@pytest.mark.parametrize("name", ["version-1", "version-1-frame", "version-1-methods", "version-1-runs"])
def test_a_file_of_format_version_1_opens_whole(path, name):
    original = DATA / f"{name}.betaframe"
    project = load_project(original)
    assert [project.is_current(it) for it in project.results] == [True] * len(project.analyses)
    assert [bool(it.samples or it.arrays) for it in project.results] == [
        bool(it.samples_file) for it in project.results
    ]
    save_project(project, path)

    def holds(saved, old):
        if isinstance(old, dict):
            return all(holds(saved.get(key), value) for key, value in old.items())
        return len(saved) == len(old) and all(map(holds, saved, old)) if isinstance(old, list) else saved == old

    assert holds(json.loads(path.read_bytes()), json.loads(original.read_bytes()))


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.json")), ids=lambda file: file.stem)
def test_examples_are_ready_to_run(file):
    assert model_findings(load_project(file)) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_that_windows_tools_write(path, encoding):
    path.write_bytes(MINIMAL.replace("strength", "强度 é").replace("\n", "\r\n").encode(encoding))
    assert load_project(path).limit_states[0].name == "强度 é"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"PK\x03\x04\xff\xfe", "not a BetaFrame project"),
        (b'{"type": "other"}', '"format"'),
        (b'{"a":' + b"[" * 100_000, "nest more than"),
        (MINIMAL[:200].encode(), "Line 6"),
        (MINIMAL.replace("strength", "Träger").encode("cp1252"), "Line 10 is not UTF-8"),
        (MINIMAL.replace("strength", "强度").encode("gbk"), "Line 10 is not UTF-8"),
        *(
            (MINIMAL.replace(old, new, 1).encode(), words)
            for old, new, words in [
                ('"version": 1', '"version": 99', "newer BetaFrame"),
                ('"std": 30', '"std": -30', r'variables, entry 1 \("R"\), std: Must be at least 0'),
                ('"std": 30', '"stdev": 30', "stdev: .* no such field"),
                ('"std": 30', '"std": 30, "std": 3', '"std" appears twice'),
                ('"mean": 300', '"mean": NaN', "mean: Must be a finite"),
                ('"mean": 300', '"mean": "300,5"', "mean: Must be a number"),
                ('"mean": 300', '"mean": ' + "9" * 5000, "mean: Must be a finite"),
                ('"name": "S"', '"name": "R"', 'Two variables are called "R"'),
                ('["R", "S"]', '["R", "T"]', 'correlations: "R" and "T"'),
                ('"p0": 0.1', '"p0": 2', r'analyses, entry 1 \("first"\), p0: Must be at most'),
                ('"subset"', '"magic"', "no 'method' called 'magic'"),
                ('"strength"', '"\\ud800"', "name"),
            ]
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_name_the_place_and_the_cause(path, content, words):
    path.write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_project(path)


@given(st.data())
def test_any_one_spoilt_field_is_read_or_refused_in_words(tmp_path_factory, data):
    project = json.loads(
        (EXAMPLES / data.draw(st.sampled_from(sorted(it.name for it in EXAMPLES.glob("*.json"))))).read_bytes()
    )
    inner = project
    while isinstance(inner, dict | list) and inner:
        outer, key = inner, data.draw(st.sampled_from(list(inner) if isinstance(inner, dict) else range(len(inner))))
        inner = outer[key]
    outer[key] = data.draw(st.sampled_from([None, True, -1, 0, 1e-300, 1e299, "", "1/0", "?", [], {}]))
    path = tmp_path_factory.getbasetemp() / "spoilt.json"
    path.write_text(json.dumps(project))
    try:
        messages = list(map(str, model_findings(load_project(path))))
    except InputError as error:
        messages = [str(error)]
    assert all(message.endswith((".", "?")) for message in messages)


@pytest.mark.parametrize(
    ("step", "code", "words"), [("fsync", errno.ENOSPC, "disk is full"), ("replace", errno.EACCES, "locked")]
)
def test_a_failed_save_leaves_the_earlier_file_whole(path, monkeypatch, step, code, words):
    def fail(*arguments):
        raise OSError(code, os.strerror(code))

    save_project(example("truss"), path)
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match=words):
        save_project(example("tower"), path)
    assert load_project(path) == example("truss")
    assert list(path.parent.iterdir()) == [path]


def test_a_read_only_file_is_not_replaced(path):
    save_project(example("truss"), path)
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        save_project(example("tower"), path)
    assert load_project(path) == example("truss")


def test_a_kill_during_saving_leaves_the_earlier_file_whole(path, solved):
    save_project(solved, path)
    script = (
        "import os, sys, solver; os.fsync = lambda _: os._exit(9);"
        "solver.save_project(solver.load_project('resources/examples/truss.json'), sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, path], cwd=ROOT).returncode == 9
    assert load_project(path).results[0].samples is not None
