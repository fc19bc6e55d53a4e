import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from app.document import Place
from tests.app.user import LEFT


@pytest.fixture
def tie(user):
    user.click("Steel tie")
    return user


def test_every_edit_can_be_undone_and_redone(tie):
    states = [tie.project]
    for place, edit in [
        (("project",), lambda: tie.type("title", "Other")),
        (("variables",), lambda: tie.enter("variables", 0, "Name", "f")),
        (("variables",), lambda: tie.enter("variables", 0, "Distribution", "Weibull")),
        (("variables",), lambda: tie.type("truncate_below", "250")),
        (("variables",), lambda: tie.choose("form", "Native parameters")),
        (("variables",), lambda: tie.click("Down")),
        (("variables",), lambda: tie.click("Duplicate")),
        (("structure",), lambda: tie.click("Start an empty truss")),
        (("structure",), lambda: tie.click("Add node")),
        (("limit_states",), lambda: tie.click("Delete")),
        (("analysis", "Monte Carlo"), lambda: tie.choose("sampling", "Sobol sequence")),
        (("analysis", "Monte Carlo"), lambda: tie.choose("method", "Subset Simulation")),
        (("analysis", "Monte Carlo"), lambda: tie.click("Delete")),
    ]:
        tie.go(*place)
        edit()
        assert tie.project != states[-1]
        states.append(tie.project)
    for state in reversed(states[:-1]):
        tie.press("Ctrl+Z")
        assert tie.project == state
    assert not tie.window.isWindowModified()
    for state in states[1:]:
        tie.press("Ctrl+Y")
        assert tie.project == state


def test_a_bad_value_is_refused_at_its_field(tie):
    before = tie.project
    tie.go("variables")
    tie.enter("variables", 0, "Mean", "-1")
    assert tie.sees("Variable fy was not changed. Mean: A lognormal variable is always positive")
    assert tie.project == before
    tie.enter("variables", 0, "CoV", "0,15")
    assert tie.read("variables", 0, "Std. dev.") == "57"
    assert not tie.sees("was not changed")


def test_a_refused_entry_stops_the_run_that_it_was_meant_for(tie):
    tie.go("analysis", "Monte Carlo")
    tie.type("samples", "many", enter=False)
    tie.click("Run")
    assert tie.sees('"many" is not a number')
    assert tie.window.runner.worker is None


@pytest.mark.parametrize(
    "text",
    [
        "R\tlognormal\t300.5\t30.05\t\tMPa\r\n",
        "Loads of bridge 7\n\nVariable;Type;Mean [MPa];COV (%)\nR;Log-normal;300,5;10\n;;;\n",
        "\ufeffname,distribution,mean,std,unit\nR,LN,300.5,30.05,N/mm2",
    ],
)
def test_pasting_variables_as_spreadsheets_give_them(tie, text):
    tie.go("variables")
    tie.paste(text)
    variable = tie.project.variables[-1]
    assert (variable.name, variable.distribution) == ("R", "lognormal")
    assert variable.marginal.moments() == pytest.approx((300.5e6, 30.05e6))


def test_a_paste_with_one_bad_row_changes_nothing(tie):
    before = tie.project
    tie.go("variables")
    tie.paste("a\tnormal\t1\t1\nb\tnormal\t1,500\t1")
    assert tie.sees('Pasted row 2, Mean: "1,500" could mean')
    assert tie.project == before


def test_a_copied_table_pastes_into_a_new_project(tie):
    before = tie.project.variables
    tie.go("variables")
    tie.select("variables", 0, "Name")
    for keys in ("Ctrl+A", "Ctrl+C", "Ctrl+N"):
        tie.press(keys)
    tie.go("variables")
    tie.click("Paste rows")
    for old, new in zip(before, tie.project.variables, strict=True):
        assert (new.name, new.distribution, new.description) == (old.name, old.distribution, old.description)
        assert new.marginal.moments() == pytest.approx(old.marginal.moments())


def test_swapping_two_names_by_pasting_keeps_the_formulas_meaning(tie):
    tie.go("variables")
    tie.select("variables", 0, "Name")
    QGuiApplication.clipboard().setText("fu\nfy")
    tie.press("Ctrl+V")
    assert tie.project.limit_states[0].g == "fu*A - (G + Q)"


def test_contradictory_correlations_block_the_run_and_link_to_the_matrix(tie):
    grid = tie.go("variables").correlations.grid
    tie.tab("Correlations")
    tie.select(grid, 0, "fy")
    QGuiApplication.clipboard().setText("\tfy\tfu\tA\nfy\t1\t0,9\t0,9\nfu\t\t1\t0,9\nA\t\t\t1")
    tie.press("Ctrl+V")
    tie.enter(grid, 2, "fu", "-0.9")
    assert tie.read(grid, 1, "A") == "-0.9"
    tie.go("project")
    problems = tie.window.workspace.panel.problems
    assert "between fy, fu and A" in problems.item(0).text()
    QTest.mouseClick(problems.viewport(), LEFT, pos=QPoint(30, 8))
    assert grid.isVisible()
    tie.click("Run")
    assert tie.window.runner.worker is None


def test_formulas_complete_names_and_mark_faults(tie):
    editor = tie.go("limit_states").lists["limit_states"].formula
    tie.type(editor, "A - hol", enter=False)
    QTest.keyClick(editor.offers.popup(), Qt.Key.Key_Return)
    assert editor.toPlainText() == "A - holes"
    QTest.keyClicks(editor, " + wind*2")
    assert editor.extraSelections()[0].cursor.selectedText() == "wind"
    assert tie.sees('At character 13: "wind" is not defined')
    tie.go("project")
    assert tie.project.limit_states[0].g == "A - holes + wind*2"


def test_a_form_becomes_the_same_formula(user):
    user.click("23-bar truss")
    user.go("limit_states")
    user.choose("display_unit", "cm")
    assert user.field("limit").text() == "12"
    user.choose("mode", "A formula")
    assert user.project.limit_states[0].g == "12[cm] - deflection"


def test_a_parallel_system_by_ticking_members(tie):
    tie.go("limit_states")
    tie.tab("Series and parallel systems")
    tie.click("Add system")
    members = tie.field("members")
    for row in (0, 1):
        QTest.mouseClick(
            members.viewport(), LEFT, pos=members.visualItemRect(members.item(row)).topLeft() + QPoint(12, 12)
        )
        tie.qtbot.waitUntil(lambda: len(tie.project.systems[0].members) == row + 1)  # noqa: B023
    assert tie.run().event == "Yield and Rupture"


def test_a_truss_typed_into_the_tables(user):
    user.click("New project")
    page = user.go("structure")
    user.click("Start an empty truss")
    user.paste("Node\tx [mm]\ty [mm]\nA\t0\t0\nB\t2000\t0")
    user.tab("Bars")
    user.click("Add bar")
    user.tab("Loads")
    user.click("Add load")
    user.enter("loads", 0, "Fx [kN]", "105")
    user.tab("Supports")
    user.click("Add support")
    (fault,) = [it for it in user.document.findings if it.table == "nodes"]
    assert "Node B: The truss is a mechanism" in str(fault)
    user.paste("B\tno\tyes")
    assert user.read(page.at_means, 0, "At the means") == "1 mm"
    assert user.document.place == Place("structure")
