"""Earthquakes, surrogates, verdicts and reports, by clicks and keys."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.application import ErrorDialog, log_path, start_logging
from app.help import page_for
from app.widgets.form import Form
from resources import MANUAL
from solver import load_project, save_project
from solver.core.units import GRAVITY
from solver.reliability.methods.table import METHODS
from tests.oscillator import oscillator
from tests.solver.io.test_records import WAVE, at2, table
from tests.support import DATA, example


def opened(user, project, folder):
    save_project(project, folder / "p.betaframe")
    with user.answering(user.with_file(folder / "p.betaframe")):
        user.click("Open…")
    return user


def plotted(sheet, name):
    (item,) = [it for plot in sheet.plots if plot.isVisible() for it in plot._chart.items if it.name.startswith(name)]
    return item


@pytest.mark.slow
def test_a_stochastic_motion_dpim_and_a_trial_limit(user, tmp_path):
    page = opened(user, oscillator({"formula": "sin(t)"}, 0.1, step=0.04), tmp_path).go("histories")
    user.choose("mode", "A stochastic motion")
    user.click("Expert options")
    user.type("terms", "300")
    user.qtbot.waitUntil(lambda: user.sees("Mean:&nbsp;off&nbsp;by"), timeout=60_000)
    assert plotted(page.histories.sheet, "Target").y.max() == pytest.approx(0.9)
    user.add_analysis("DPIM")
    user.click("Expert options")
    user.field("cross_check").click()
    user.type("points", "200")
    result = user.run()
    sheet = user.view("Reliability over time")
    assert plotted(sheet, "sway").y[-1] == pytest.approx(1 - result.failure_probability)
    user.type("limit of sway", "130", enter=False)
    tried = 1 - plotted(sheet, "sway").y[-1]
    assert 0 < tried < result.failure_probability
    assert user.window.runner.worker is None
    user.click("Use these limits")
    assert user.sees("Out of date")
    again = user.run()
    assert (again.reused, again.failure_probability) == (200, pytest.approx(tried))
    user.view("At an instant")
    QTest.keyClick(user.page.views.slider, Qt.Key.Key_End)
    assert user.sees("At&nbsp;12&nbsp;s")


def test_a_slip_in_a_long_load_formula_loses_nothing(user):
    user.click("Steel frame in space")
    field = user.go("histories").histories.formula
    stored = user.project.structure.histories[0].formula
    field.setFocus()
    user.press("Ctrl+End")
    QTest.keyClicks(field, " * (2")
    user.press("Return")
    assert field.toPlainText() == f"{stored} * (2"
    assert [it.table for it in user.document.findings if it.severity == "error"] == ["histories"]
    QTest.keyClicks(field, ")")
    user.press("Return")
    assert user.project.structure.histories[0].formula == f"{stored} * (2)"
    user.click("Undo")
    user.click("Undo")
    assert field.toPlainText() == stored


def test_dropped_records_are_asked_about_and_scaled(user, tmp_path):
    opened(user, oscillator({"formula": "sin(t)"}, 0.1), tmp_path)
    files = {"a.AT2": at2(), "b.txt": table([], "{a:.5f}", 2), "c.VT2": at2(quantity="VELOCITY")}
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def answer(dialog):
        assert user.sees("c.VT2: Line 3 says that this is a velocity")
        assert user.sees("does not state its time step or its unit")
        assert not dialog.done_button.isEnabled()
        user.type("step 2", "0,02", enter=False)
        user.choose("unit 2", "g")
        user.click("Import")

    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(tmp_path / name)) for name in files])
    details = Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    with user.answering(answer):
        for kind in (QDragEnterEvent, QDropEvent):
            QApplication.sendEvent(user.window, kind(QPoint(600, 300), *details))
        user.qtbot.waitUntil(lambda: len(user.project.structure.histories) == 2, timeout=60_000)
    peak = np.abs(WAVE).max() * GRAVITY
    assert [it.peak for it in user.project.structure.histories[1].records] == pytest.approx([peak, 2 * peak], rel=1e-4)
    assert user.sees("It does not act on the frame")
    user.click("Shake the frame with it")
    assert user.project.structure.procedure.motion_x == "Suite"
    assert not user.sees("It does not act on the frame")
    user.choose("scaling", "To a spectral acceleration")
    user.type("period", "3")
    user.click("Take the frame's first period")
    user.qtbot.waitUntil(lambda: user.project.structure.histories[1].period == 1, timeout=120_000)
    user.click("Remove")
    assert [it.name for it in user.project.structure.histories[1].records] == ["b"]


@pytest.mark.slow
def test_screening_makes_a_surrogate_of_the_variables_that_matter(user):
    user.click("23-bar truss")
    user.add_analysis("Sobol indices")
    user.run()
    user.type("threshold", "0.02", enter=False)
    assert user.sees("Keeping E1, A1, P2, P3, P4 and P5 leaves out at most 3.")
    user.click("Make a surrogate of them")
    user.type("samples", "200000")
    result = user.run()
    assert result.training.features == ("E1", "A1", "P2", "P3", "P4", "P5")
    assert user.sees("This comes from a surrogate")
    for title in user.views():
        user.view(title)
    user.go("analyses")
    user.tab("Surrogates")
    assert user.read(user.page.sheet.wide, 0, "Surrogate") == "BPNN"


def test_runs_from_other_software(user, tmp_path):
    user.click("Steel tie")
    user.go("structure")

    def exchange(dialog):
        user.type("count", "60")
        with user.answering(user.with_file(tmp_path / "plan.csv")):
            user.click("Export a sampling plan…")
        header, *rows = (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()
        solved = [f"{header},force [kN]", *(f"{row},{sum(map(float, row.split(',')[-2:]))}" for row in rows)]
        (tmp_path / "runs.csv").write_text("\n".join(solved), "utf-8")
        with user.answering(user.with_file(tmp_path / "runs.csv")):
            user.click("Import the runs…")
        assert user.field("role H").currentText() == "A response"
        user.click("Use the table")

    with user.answering(exchange):
        user.click("Runs from other software…")
    assert user.read(user.page.runs.wide, 6, "Column") == "force [kN]"
    assert user.project.analyses[0].surrogate.kind == "kriging"


def test_from_a_missed_target_to_a_signed_report(user, tmp_path):
    user.click("Steel beam")
    user.run()
    assert user.sees("(EN 1990, RC2, 50 years): not met")
    assert user.read(user.view("Design values").wide, 0, "Variable") == "Q"
    user.go("analysis", "Lightest IPE")
    user.run()
    assert user.sees("IPE 400: β = 4.")
    user.click("Put it into the project")
    with user.answering(user.with_button("OK", "Every result is out of date")):
        user.click("PDF report…")
    user.go("analysis", "Automatic")
    user.run()
    assert user.sees("(EN 1990, RC2, 50 years): met")
    user.go("project")
    user.type("engineer", "The engineer")
    assert "With IPE 400 in place of IPE 360, the target is met" in user.pdf_report(
        tmp_path / "r.pdf", "so without figures in it: Lightest IPE"
    )


def test_the_office_and_its_logo_are_remembered(user, tmp_path):
    Image.new("RGB", (60, 20), "navy").save(tmp_path / "logo.png")
    user.click("Steel beam")
    user.go("project")
    user.type("office", "Steel, Stone & Co")
    user.type("engineer", "The engineer")
    with user.answering(user.with_file(tmp_path / "logo.png")):
        user.click("Logo…")
    logo = user.project.title_block.logo
    with user.answering(user.with_button("Discard")):
        user.window.new_project()
    block = user.project.title_block
    assert logo and (block.office, block.logo, block.engineer) == ("Steel, Stone & Co", logo, "")

    save_project(example("steel-tie").changed(title_block={"office": "Another"}), tmp_path / "other.betaframe")
    user.window.open_file(tmp_path / "other.betaframe")
    assert (user.project.title_block.office, user.project.title_block.logo) == ("Another", "")


def test_fragility_with_a_hazard_curve(user):
    user.click("Steel beam")
    user.add_analysis("Fragility curves")
    user.choose("parameter", "Mean of Q, CoV kept")
    user.type("first", "20")
    user.type("last", "60")
    QGuiApplication.clipboard().setText("Load\tRate\n5\t0,1\n100\t0,00001\n")
    user.field("hazard").setFocus()
    user.press("Ctrl+V")
    assert user.project.analyses[-1].hazard == ((5000, 0.1), (100_000, 1e-5))
    assert 0 < user.run().failure_probability < 1
    assert user.read(user.view("Annual risk").wide, 0, "Failure of") == "Bending"


def test_variables_from_the_library_and_from_test_data(user):
    user.click("New project")
    user.go("variables")

    def from_library(dialog):
        user.type("nominal", "235")
        assert user.sees("JCSS")
        user.click("Add variable")

    def from_data(dialog):
        results = np.random.default_rng(0).gumbel(100, 20, 300)
        QGuiApplication.clipboard().setText("Load [kN]\n" + "\n".join(f"{it:.2f}".replace(".", ",") for it in results))
        user.field("data").setFocus()
        user.press("Ctrl+V")
        user.qtbot.waitUntil(dialog.add.isEnabled, timeout=60_000)
        user.choose("family", "Gumbel (largest)")
        assert user.sees("Q-Q")
        user.click("Add variable")

    for title, answer in (("From the library…", from_library), ("From test data…", from_data)):
        with user.answering(answer):
            user.click(title)
    strength, load = user.project.variables
    assert (strength.mean, strength.nominal) == pytest.approx((1.05 * 235e6, 235e6))
    assert (load.distribution, load.display_unit) == ("gumbel", "kN")
    assert load.mean == pytest.approx(111.5e3, abs=4 * 25.7e3 / 300**0.5)
    assert "300 test results" in load.source


def test_automatic_says_what_it_did(user):
    user.click("RC section")
    user.go("analysis", "Automatic")
    user.type("max_seconds", "2")
    assert user.project.analyses[0].max_seconds == 120
    user.type("max_seconds", "")
    assert user.run().cov <= 0.05
    user.view("What was done")
    assert user.sees("agrees within its scatter")


@pytest.mark.parametrize("name", ["version-1-frame", "version-1-methods"])
@pytest.mark.parametrize("with_arrays", [True, False])
def test_every_view_of_every_method_renders(user, tmp_path, name, with_arrays):
    project = load_project(DATA / f"{name}.betaframe")
    opened(
        user,
        project
        if with_arrays
        else project.with_results(*(it.changed(samples=None, arrays={}) for it in project.results)),
        tmp_path,
    )
    for analysis in project.analyses:
        user.go("analysis", analysis.id)
        assert all(field.toolTip() for form in user.seen(Form) for field in form.fields.values())
        assert (MANUAL / f"{page_for(user.document)}.md").is_file()
        user.go("result", analysis.id)
        for title in user.views():
            sheet = user.view(title)
            assert sheet.note.text() or sheet.wide.isVisible() or all(list(it.table()) for it in sheet.plots)
    page = user.go("analyses")
    for title in [page.tabs.tabText(at) for at in range(page.tabs.count()) if page.tabs.isTabVisible(at)]:
        user.tab(title)


def test_every_method_can_be_chosen(user):
    user.click("Nine-storey steel frame")
    user.go("analysis", "Monte Carlo")
    for method in (method.options for method in METHODS):
        user.choose("method", method.title)
        assert isinstance(user.document.analysis("Monte Carlo"), method)


def test_f1_opens_the_manual_at_the_current_screen(user):
    user.click("Ten-storey RC frame")
    user.go("histories")
    user.press("F1")
    assert user.window.manual.browser.toPlainText().startswith("Earthquakes")
    user.window.manual.close()


def test_an_unexpected_error_keeps_the_work_and_offers_the_log(user):
    user.click("Steel tie")
    user.type("title", "Edited")
    start_logging()
    error = ZeroDivisionError("a fault")

    def answer(dialog):
        assert "Open the log" in [it.text() for it in dialog.buttons()]
        user.click("Close")

    with user.answering(answer):
        ErrorDialog(user.window)(type(error), error, None)
    assert "ZeroDivisionError: a fault" in log_path().read_text("utf-8")
    assert load_project(next(log_path().parent.glob("recovery/*/*.betaframe"))).title == "Edited"


@pytest.mark.parametrize("title", ["23-bar truss", "Nine-storey steel frame", "Ten-storey RC frame"])
def test_every_field_of_the_model_has_a_tooltip(user, title):
    user.click(title)
    for place in list(user.window.workspace.tree.items_by_place):
        forms = user.go(*place).findChildren(Form)
        assert [key for form in forms for key, field in form.fields.items() if not field.toolTip()] == []
