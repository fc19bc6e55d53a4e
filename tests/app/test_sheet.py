"""The calculation sheet, by clicks and keys."""

import math

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.stats import norm

from tests.support import agrees

VARIABLES = "Name\tDistribution\tMean\tCoV\tUnit\nE\tLognormal\t210\t0.05\tGPa\nN\tLognormal\t400\t0.2\tkN\n"
VALUE = "At the means"


def pick(user, name, text):
    words = user.field(name)
    (item,) = words.findItems(text, Qt.MatchFlag.MatchExactly)
    words.scrollToItem(item)
    QTest.mouseClick(words.viewport(), Qt.MouseButton.LeftButton, pos=words.visualItemRect(item).center())


def new_sheet(user, lines=""):
    user.click("New project")
    user.go("variables")
    user.paste(VARIABLES)
    page = user.go("definitions")
    if lines:
        user.paste(lines)
    return page


def test_from_an_empty_sheet_to_the_report(user, tmp_path):
    page = new_sheet(user, "L = 4 m\nI = 600 cm4\n")
    user.click("Add step")
    user.enter("definitions", 2, "Name", "N_cr")
    user.type("formula", "pi^2*E*I/L^2", enter=False)
    assert user.read("definitions", 2, VALUE) == "777.23 kN" and user.project.definitions[2].formula == ""
    user.press("End")
    user.click("Add step")  # while the formula is still being typed
    user.click("η")
    user.press("Return")
    user.enter("definitions", 3, "Formula", "N/N_cr")
    user.enter("definitions", 3, "Remark", "Utilisation <b>")
    assert user.read("definitions", 3, VALUE) == "0.51465" and page.mathematics.rows

    user.go("limit_states")
    user.click("Add limit state")
    user.choose("mode", "A response and its limit")
    user.type("limit", "1")
    assert user.project.limit_states[0].response == "η" and user.sees("g = 0.48535")
    result = user.run()
    variances = math.log1p(0.05**2), math.log1p(0.2**2)
    beta = (math.log(777.23 / 400) + (variances[1] - variances[0]) / 2) / math.sqrt(sum(variances))
    assert agrees(result, norm.sf(beta))

    figures = user.view("Calculation sheet").wide
    assert [user.read(figures, 5, title) for title in ("Step", VALUE, "At failure")] == ["η = N/N_cr", "0.51465", "1"]
    assert "Utilisation <b> 0.51465 1" in user.pdf_report(tmp_path / "r.pdf")


def test_values_follow_a_cell_as_it_is_typed_and_escape_takes_them_back(user):
    new_sheet(user, "a = 2*N\nb = max(a, N)/4\n")
    grid = user.select("definitions", 0, "Formula")
    user.press("F2")
    user.type(grid.indexWidget(grid.currentIndex()), "3*N", enter=False)
    assert user.read("definitions", 1, VALUE) == "300 kN"
    user.type(grid.indexWidget(grid.currentIndex()), "3*b", enter=False)
    assert user.sees("This is a circle: a uses b, which uses a")
    user.press("Esc")
    assert user.read("definitions", 1, VALUE) == "200 kN" and user.project.definitions[0].formula == "2*N"


def test_greek_names_and_functions_need_no_greek_keyboard(user):
    page = new_sheet(user, "λ = 2\nb = 1\n")
    user.select("definitions", 1, "Remark")
    user.type("formula", "", enter=False)
    pick(user, "functions", "sqrt(x)")
    QTest.keyClicks(page.formula, "lam")
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_Return)
    QTest.keyClicks(page.formula, ")*")
    pick(user, "names", "N")
    user.press("Return")
    assert user.project.definitions[1].formula == "sqrt(λ)*N"
    user.enter("definitions", 0, "Name", "k")
    assert user.read("definitions", 1, "Formula") == "sqrt(k)*N"


def test_a_formula_that_is_being_typed_never_lands_in_another_step(user):
    new_sheet(user, "a = 1\nb = 2\n")
    user.select("definitions", 0, "Remark")
    user.type("formula", "7", enter=False)
    user.click("Delete")
    user.go("variables")
    assert [(step.name, step.formula) for step in user.project.definitions] == [("b", "2")]


def test_a_fault_blocks_the_run_and_leads_to_its_step(user):
    new_sheet(user, "a = 2*N\nb = a + Z\n")
    user.go("variables")
    user.click("Run")
    assert user.page.table.current == 1 and user.sees('"Z" is not defined')


def test_a_step_of_a_response_has_its_value(user):
    user.click("23-bar truss")
    user.go("definitions")
    user.paste("Name\tFormula\tUnit\nratio\tdeflection/24[m]\t‰\n")
    assert user.read("definitions", 0, VALUE) == "3.2432 ‰"


def test_checks_from_the_library(user):
    def choose(title, *, shared=False):
        def answer(dialog):
            pick(user, "checks", title)
            if shared:
                user.click(dialog.share.text())
            user.click("Add the check")

        return answer

    with user.answering(choose("RC beam: bending")):
        user.click("New check…")
    user.enter("definitions", 0, "Formula", "5")
    assert user.read("definitions", 0, VALUE) == "5 m"
    with user.answering(choose("RC beam: shear, with links", shared=True)):
        user.click("From the library…")
    assert len(user.project.variables) == 10 and user.project.events == ["Bending", "Shear"]
    user.press("Ctrl+Z")
    user.run()
    assert user.sees("(EN 1990, RC2, 50 years): met")
