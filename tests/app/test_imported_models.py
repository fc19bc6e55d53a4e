"""From another program's model to a report, by clicks and keys."""

import json
import threading

import pytest
from docx import Document
from PySide6.QtCore import QTimer

from app.cli import main
from app.document import Place
from solver import load_project, save_project
from solver.assessment.doubts import standing_doubts
from solver.io.importers.models.etabs.reading import EtabsImporter
from tests.imported_office import imported_office, office_file, random_office


@pytest.fixture(autouse=True)
def never_a_wait(monkeypatch):
    """On a busy computer, the dialog of a long wait would take the answer meant for the next."""
    monkeypatch.setattr("app.widgets.waiting._UNNOTICED_SECONDS", 60)


def shown(user, view):
    user.qtbot.waitUntil(lambda: not user.page.background.is_busy, timeout=60_000)
    return getattr(user.page, view).toPlainText()


def give_bars(user):
    def answer(dialog):
        user.click("Give these bars")
        assert user.sees("Give the bars of the top")
        for field, text in (("top_bars", "3x20"), ("bottom_bars", "3x16"), ("hoop_diameter", "8"), ("cover", "400")):
            user.type(field, text)
        user.type("hoop_spacing", "150", enter=False)
        user.click("Give these bars")
        assert user.sees("do not fit")
        user.type("cover", "45")
        user.click("Give these bars")

    return answer


@pytest.mark.slow
def test_from_an_etabs_file_to_a_report_of_beta_by_member(user, tmp_path):
    with user.answering(user.with_file(office_file(tmp_path))):
        user.click("Import a model…")
    assert user.document.place == Place("origin")
    assert "16 members" in shown(user, "summary") and "<b>Archive</b>" in shown(user, "summary")
    with user.answering(give_bars(user)):
        user.click("Give bars…")
    with user.answering(user.with_button("Make random", "8 random variables")):
        user.click("Make random…")
    result = user.run()
    members = {member.name for member in user.project.structure.members}
    assert result.status == "completed" and {row.member for row in result.members.rows} >= members
    assert not standing_doubts(user.project, result)
    with user.answering(user.with_file(tmp_path / "report.docx"), user.with_button("Close")):
        user.click("Word report…")
        user.qtbot.waitUntil(lambda: not user.window.reporter.background.is_busy, timeout=120_000)
    report = Document(tmp_path / "report.docx")
    cells = {cell.text for table in report.tables for row in table.rows for cell in row.cells}
    assert {"The imported model", "Totals"} <= {paragraph.text.partition(" ")[2] for paragraph in report.paragraphs}
    assert {"<b>Archive</b>", "B1 Roof", "β"} <= cells

    def type_periods(dialog):
        user.type("periods", "2,5 2,1", enter=False)
        user.click("Compare")

    user.go("origin")
    user.tab("Beside the source")
    with user.answering(type_periods):
        user.click("Type in…")
    assert "2.500" in shown(user, "comparison") and user.sees("periods are not the source program's")
    assert user.project.is_current(result)
    assert [doubt.kind for doubt in standing_doubts(user.project, result)] == ["source_periods"]


def test_a_revision_is_asked_about_told_and_undone(user, tmp_path):
    save_project(random_office(tmp_path), tmp_path / "a.betaframe")
    user.window.take_files([tmp_path / "a.betaframe"])
    before, revised = user.project, office_file(tmp_path, ("D 0.5 B 0.3", "D 0.6 B 0.3"))
    with user.answering(user.with_button("Revise this project")):
        user.window.take_files([revised])
    assert "Sections, 1 changed" in shown(user, "summary") and user.project.variables == before.variables
    user.click("Let members yield")
    assert [material.kind for material in user.project.structure.materials] == ["concrete", "steel"]
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert user.project == before
    with user.answering(user.with_button("Start a new project")):
        user.window.take_files([revised])
    assert not user.project.variables and user.document.path is None


def test_choices_in_the_step_and_a_log_picked_later(user, tmp_path):
    def choose(dialog):
        user.choose("combination", "ULS")
        assert user.sees("of this combination alone") and user.field("times Office").text() == "1.5"
        user.type("times Office", "1")
        user.choose("model of <b>Archive</b>", "Imposed, and it stays")
        user.click("Model factor on the loads")
        user.click("B500")
        user.choose("target", "EN 1990, RC3, 50 years")
        user.click("Make random")

    user.window.take_files([office_file(tmp_path)])
    with user.answering(choose):
        user.click("Make random…")
    frame = user.project.structure
    assert [case.factor for case in frame.load_cases] == ["1.35*G", "1.35*G", "Q", "Q_lasting"]
    assert [material.strength for material in frame.materials] == ["fc_30", 500e6]
    assert [analysis.target for analysis in user.project.analyses] == ["en1990_rc3_50"]
    (tmp_path / "run.log").write_text(" Found mode      1 of     12:  EV= 1.39E+01, f=    0.59, T=    1.684633\n")
    user.go("origin")
    user.tab("Beside the source")
    with user.answering(user.with_file(tmp_path / "run.log")):
        user.click("From a file…")
    assert user.sees("Taken: 1 period.") and "1.685" in shown(user, "comparison")


def test_the_window_answers_while_a_file_is_read(user, tmp_path, monkeypatch):
    monkeypatch.setattr("app.widgets.waiting._UNNOTICED_SECONDS", 0)
    may_go_on, source = threading.Event(), EtabsImporter.source
    monkeypatch.setattr(EtabsImporter, "source", lambda self, path: may_go_on.wait(60) and source(self, path))
    with user.answering(user.with_button("Cancel", "Reading office.e2k")):
        user.window.take_files([office_file(tmp_path)])
    assert user.project.structure is None
    QTimer.singleShot(0, may_go_on.set)
    user.window.take_files([office_file(tmp_path)])
    assert len(user.project.structure.members) == 16


def test_the_command(tmp_path, capsys):
    output = str(tmp_path / "a.betaframe")
    assert main(["import", str(office_file(tmp_path)), "-o", output, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"nodes": 12, "members": 16, "left_out": []}
    assert load_project(output).structure == imported_office(tmp_path).structure
    assert main(["solve", output]) == 0
    save_project(random_office(tmp_path), output)
    assert main(["import", str(office_file(tmp_path, ("FVAL 12", "FVAL 10"))), "-o", output, "--update"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Member loads, 8 changed" in printed and "Office 0 0 -440 0 0 -440 0 %" in printed
    assert load_project(output).variables


@pytest.mark.parametrize("is_wanted", [True, False])
def test_making_it_random_offers_p_delta(user, tmp_path, is_wanted):
    def answer(dialog):
        if not is_wanted:
            user.click("P-Δ in every member")
        user.click("Make random")

    with user.answering(user.with_file(office_file(tmp_path))):
        user.click("Import a model…")
    with user.answering(answer):
        user.click("Make random…")
    assert {member.p_delta for member in user.project.structure.members} == {is_wanted}
