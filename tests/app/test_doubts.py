"""Doubts, as a new user meets them: read, remedied or set aside, until the run ends in a verdict."""

import json
import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from app.cli import main
from solver import load_project, save_project
from solver.core.values import packed
from tests.solver.assessment.test_redesign import COUNTED, SIZED
from tests.solver.workbook.test_as_model import tie
from tests.support import DATA, example, fault
from tests.workbooks import xlsx

QUICK = {"method": "monte_carlo", "samples": 64, "cross_check": False, "target": "own", "target_beta": 1.0}


@pytest.fixture
def opened(user, tmp_path):
    def opened(project):
        save_project(project, tmp_path / "job.betaframe")
        user.window.open_file(tmp_path / "job.betaframe")
        return user

    return opened


def set_aside(user, reason, without=()):
    def answer(dialog):
        user.click("Set aside")
        assert user.sees("only with a reason")
        for row in without:
            dialog.places.item(row).setCheckState(Qt.CheckState.Unchecked)
        QTest.keyClicks(dialog.reason, reason)
        user.click("Set aside")

    with user.answering(answer):
        user.click("Set aside…")


def test_the_pinned_column_goes_from_a_doubt_to_not_met(user, opened):
    opened(fault("pinned-column").changed(analyses=[QUICK])).run()
    assert user.sees("undecided, since 2 doubts stand") and user.sees("Member 1-2 would buckle")
    remedy, _, show = user.page.doubts.banners[0].findChildren(QPushButton)
    result = user.document.place
    QTest.mouseClick(show, Qt.MouseButton.LeftButton)
    assert user.page.editor.view.canvas.selection.members == {"1-2"}
    user.go(*result)
    assert remedy.text() == "Switch buckling on"
    QTest.mouseClick(remedy, Qt.MouseButton.LeftButton)
    assert user.sees("Out of date")
    user.run()
    assert user.sees("not met")
    user.press("Ctrl+Z")
    assert (user.project.structure.buckling, len(user.project.variables)) == (False, 2)


def test_a_size_that_is_looked_up_is_held_by_its_button(user, opened):
    cells = SIZED | {"C1": ("=VLOOKUP(B2,E1:G3,3)", 1), "B3": ("=B2/(B1*C1)", 0.5)}
    opened(tie(xlsx(cells), COUNTED)).run()
    assert user.sees("undecided") and user.sees("jumps back up at Calc!C1")
    user.click("Hold it as saved")
    assert not user.run().doubts and user.sees("not met")


def test_a_doubt_is_set_aside_with_a_reason_and_can_be_withdrawn(user, opened):
    opened(example("truss").changed(set_aside=[], analyses=[QUICK])).run()
    assert user.sees("undecided, since a doubt stands")
    set_aside(user, "<b>Stocky</b> tubes.", without=[0])
    assert user.sees("undecided")
    set_aside(user, "A chord, held by the deck.")
    assert user.sees(": met.") and user.sees("reason: <b>Stocky</b> tubes. A chord, held by the deck.")
    user.click("Withdraw")
    assert user.sees("undecided") and not user.project.set_aside


def test_a_struts_second_moment_is_typed_where_the_doubt_points(user, opened):
    opened(fault("truss-strut").changed(analyses=[QUICK])).run()
    user.click("Give their sections")
    user.enter("bars", 0, "Least I [cm⁴]", "2000")
    assert user.project.structure.bars[0].second_moment == 2000 * 0.01**4
    user.run()
    assert user.sees(": met.")
    user.go("structure")
    user.enter("bars", 0, "Least I [cm⁴]", "")
    assert user.project.structure.bars[0].second_moment is None


def test_a_strut_that_is_given_its_section_buckles(user, opened):
    opened(fault("truss-strut").changed(analyses=[QUICK | {"samples": 10_000}])).run()
    user.click("Give their sections")
    user.enter("bars", 0, "Section", "CHS 60")
    assert user.sees("not a known section")
    user.enter("bars", 0, "Section", "CHS 60.3x3.2")
    assert user.read("bars", 0, "Least I [cm⁴]").startswith("23.4")
    assert user.run().failure_probability > 0.9938  # β below -2.5
    assert user.sees("not met")


@pytest.mark.slow
def test_hoops_are_typed_where_the_doubt_points(user, opened):
    opened(fault("shear-column").changed(analyses=[QUICK])).run()
    user.click("Give the hoops")
    user.type("hoop_diameter", "12")
    user.type("hoop_spacing", "100")
    user.run()
    assert user.sees(": met.")


@pytest.mark.slow
def test_the_ten_storey_frame_under_one_record_needs_its_scatter_and_its_whole_length(user, opened):
    project, t = example("rc-frame-10"), np.arange(300) * 0.02
    record = {"name": "Site", "step": 0.02, "accelerations": packed(np.sin(9 * t) * t * np.exp(-t))}
    histories = [{"name": "Earthquake", "records": [record], "display_unit": "g"}]
    frame = project.structure.changed(histories=histories, procedure=project.structure.procedure.changed(duration=1))
    opened(project.changed(structure=frame, analyses=[QUICK | {"samples": 24}])).run()
    user.click("Add its scatter")
    user.click("Lengthen the duration")
    assert (user.project.structure.procedure.duration, user.project.variables[-1].name) == (6, "quake")
    user.run()
    assert user.sees(": met.")


def test_a_result_of_an_earlier_version_is_shown_without_its_verdict(user, opened):
    opened(fault("saved-before-fix"))
    assert user.sees("earlier version") and user.sees("Pf = 0.017") and not user.sees("Target β")
    user.run()
    assert user.sees("not met") and not user.sees("earlier version")


def test_the_command_line_tells_doubts_and_their_reasons(tmp_path, capsys):
    save_project(example("truss").changed(analyses=[QUICK]), path := tmp_path / "truss.betaframe")
    shutil.copy(DATA / "faults" / "bare-number.betaframe", bare := tmp_path / "bare.betaframe")
    found = []
    for file in (path, bare):
        assert main(["run", str(file), "--json"]) == 0
        found += json.loads(capsys.readouterr().out)["analyses"]
    assert (found[0]["verdict"], found[0]["doubts"]) == ("met", [])
    assert found[0]["set_aside"][0]["reason"] == load_project(path).set_aside[0].reason
    assert (found[1]["verdict"], list(found[1]["doubts"][0])) == ("undecided", ["kind", "where", "text"])
    main(["run", str(bare)])
    assert "Doubt: Limit state Deflection" in capsys.readouterr().out
