"""An existing structure, by clicks and keys: the tutorial's bridge beam, and each new page on its own."""

import pytest
from PySide6.QtGui import QGuiApplication

from solver import save_project
from tests.existing_problems import member, survived
from tests.support import agrees, example

CORES = "31.2\n27.8\n35.4\n29.5\n33.1\n25.9"
VARIABLES = """Name\tDistribution\tMean\tCoV\tUnit
fs\tNormal\t560\t0.054\tMPa
d\tNormal\t800\t0.02\tmm
theta_R\tLognormal\t1.2\t0.15\t
G\tNormal\t28\t0.08\tkN/m
Q\tGumbel\t170\t0.12\tkN
theta_E\tLognormal\t1\t0.1\t
"""
STEPS = """F_s = bars_left*4909[mm²]*fs
M_R = theta_R*F_s*(d - F_s/(1.7*fc*1.2[m]))
M_E = theta_E*(G*(12[m])^2/8 + Q*12[m]/4)
"""


def opened(user, project, folder):
    save_project(project, folder / "p.betaframe")
    with user.answering(user.with_file(folder / "p.betaframe")):
        user.click("Open…")


def paste_cores(user, text=CORES):
    user.type("name", "fc")
    user.type("unit", "MPa")
    QGuiApplication.clipboard().setText(text)
    user.field("data").setFocus()
    user.press("Ctrl+V")


@pytest.mark.slow
def test_the_bridge_beam_from_an_empty_project_to_its_remaining_life(user, tmp_path):
    def from_cores(dialog):
        paste_cores(user)
        user.qtbot.waitUntil(dialog.add.isEnabled, timeout=60_000)
        assert user.sees("values of 23.6 MPa")
        user.click("Add variable")

    def corrosion(dialog):
        user.choose("cement", "CEM I with fly ash")
        user.type("water_cement", "0.5")
        assert user.sees("Multiply the bars' area by bars_left")
        user.click("Add to the project")

    user.click("New project")
    user.go("variables")
    user.paste(VARIABLES)
    user.select("variables", 4, "Name")
    user.type("renewed_every", "1")
    for title, answer in (("From test data…", from_cores), ("Deterioration…", corrosion)):
        with user.answering(answer):
            user.click(title)
    assert user.read("variables", 6, "5 % value").startswith("23.6")
    user.go("definitions")
    user.paste(STEPS)
    user.go("limit_states")
    user.click("Add limit state")
    user.choose("mode", "A formula")
    user.type(user.page.lists["limit_states"].formula, "M_R - M_E")

    user.go("observations")
    user.click("Add observation")
    user.choose("kind", "A load that it survived")
    user.type("age", "40")
    assert user.sees("It depends on Q, which is drawn anew")
    user.type("Q", "400")
    assert not user.sees("It depends on Q")

    user.go("analysis", "Automatic")
    user.choose("method", "Service life")
    user.choose("target", "JCSS, large cost of safety, moderate consequences, 1 year: 3.3")
    assert user.sees("Checked against the source")
    user.type("years", "60")
    user.type("repair_year", "47")
    user.choose("repair", "Stops it from ageing further")
    user.type("target_cov", "10")
    shipped = example("bridge-beam")
    for built, given in zip(user.project.variables, shipped.variables, strict=True):
        assert built.marginal.quantile(0.01) == pytest.approx(given.marginal.quantile(0.01))
    assert [step.formula for step in user.project.definitions] == [step.formula for step in shipped.definitions]
    assert user.project.analyses[0].survived_years == 40

    result = user.run()
    assert not result.doubts and user.sees("not met") and user.sees("Without the observations")
    assert any(user.sees(f"Remaining life: {years} years") for years in (9, 10, 11))
    for title in ("Annual β", "Cumulative β", "Years", "Observations", "Variables that moved", "Before and after"):
        user.view(title)
    report = user.pdf_report(tmp_path / "r.pdf")
    for words in (
        "Remaining life:",
        "With the repair:",
        "Q = 400 kN",
        "predictive from 6 tests",
        "Source of the target",
    ):
        assert words in report


def test_three_cores_need_a_prior_and_one_that_they_contradict_is_refused(user):
    def with_prior(dialog):
        paste_cores(user, "31.2\n27.8\n29.5")
        user.qtbot.waitUntil(lambda: user.sees("at least 5 values"), timeout=60_000)
        user.choose("prior", "Concrete in the structure, from its cylinder grade")
        user.type("nominal", "45")
        assert user.sees("contradict") and not dialog.add.isEnabled()
        user.type("nominal", "25")
        user.click("Add variable")

    user.click("New project")
    user.go("variables")
    with user.answering(with_prior):
        user.click("From test data…")
    (strength,) = user.project.variables
    assert (strength.tests, strength.degrees_of_freedom) == (6, 13)
    assert 29.5e6 < strength.mean < 33.7e6


def test_readings_are_typed_in_their_unit_and_a_method_that_cannot_use_them_says_so(user, tmp_path):
    variables = [each.changed(mean=1e3 * each.mean, display_unit="kN") for each in member().variables]
    opened(user, member().changed(variables=variables), tmp_path)
    user.go("observations")
    user.click("Add observation")
    assert user.sees("There are no readings")
    user.type("values", "335; 322,0; 0,348 MN")
    user.type("error_std", "15")
    user.type("display_unit", "MN")
    assert user.field("values").text() == "0.335; 0.322; 0.348"
    user.type("display_unit", "mm")
    assert user.sees("R cannot be in mm")

    user.add_analysis("FORM")
    assert any("FORM cannot use observations" in finding.cause for finding in user.document.findings)
    user.choose("method", "Automatic")
    assert agrees(user.run(), 2.3410e-4)
    for title in user.views():
        user.view(title)


def test_a_proof_test_is_planned_from_the_menu(user, tmp_path):
    opened(user, member(survived("R - 200")), tmp_path)
    user.add_analysis("Proof test plan")
    assert user.project.analyses[0].load == "S"
    for field, text in (("first", "240"), ("last", "320"), ("steps", "3"), ("wanted_beta", "3.1")):
        user.type(field, text)
    user.run()
    assert user.sees("Surviving 280 would give β = 3.1 or more")
    user.view("Proof test")


def test_pf_can_refer_to_any_period(user, tmp_path):
    opened(user, member().changed(basis="50 years"), tmp_path)
    user.go("project")
    user.type("years", "30")
    assert user.field("basis").currentText() == "30 years"
    user.add_analysis("Automatic")
    user.choose("target", "EN 1990, RC2, 1 year: 4.7")
    user.type("target_years", "30")
    assert user.sees("β = 3.95, from EN 1990")
    user.run()
    assert user.sees("converted to 30 years): not met")
