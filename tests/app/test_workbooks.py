"""From an Excel file to a report, by clicks."""

import pytest
from PySide6.QtTest import QTest

from solver.workbook.addresses import column_number
from solver.workbook.reading import read_book
from tests.app.user import LEFT
from tests.solver.workbook.test_as_model import BETA
from tests.workbooks import with_parts, xlsx

TIE = {
    **{"A1": "Resistance", "B1": 300, "C1": "kN", "A2": "Load", "B2": 150, "C2": "kN", "A3": "Load factor", "B3": 1.5},
    **{"A4": "Utilisation", "B4": ("=B3*B2/B1", 0.75)},
}


def click_cell(user, place):
    grid = user.field("cells")
    index = grid.model().index(int(place[1:]) - 1, column_number(place[0]) - 1)
    QTest.mouseClick(grid.viewport(), LEFT, pos=grid.visualRect(index).center())


def add(user, place, button, **fields):
    def fill(dialog):
        for field, text in fields.items():
            user.type(field, text, enter=False)
        user.click("Add")

    click_cell(user, place)
    with user.answering(fill):
        user.click(button)


@pytest.fixture
def opened(user, tmp_path):
    def opened(content):
        file = tmp_path / "tie.xlsx"
        file.write_bytes(content)
        with user.answering(user.with_file(file)):
            user.click("From a workbook…")
        add(user, "B1", "Make uncertain…", cov="15")
        add(user, "B2", "Make uncertain…", cov="0.15")
        add(user, "B4", "Use as output…", limit="1")
        return file

    return opened


def test_from_a_workbook_to_the_report(user, opened, tmp_path):
    opened(xlsx(TIE))
    assert [(each.name, each.mean, each.display_unit) for each in user.project.variables] == [
        ("Resistance", 300e3, "kN"),
        ("Load", 150e3, "kN"),
    ]
    user.tab("Constants")
    user.select("constants", 0, "Label")
    user.click("Set to 1")
    user.tab("Outputs")
    assert (user.read("outputs", 0, "As saved"), user.read("outputs", 0, "At means")) == ("0.75", "0.5")

    result = user.run()
    assert result.beta == pytest.approx(BETA, abs=0.06) and user.sees("IronCalc agrees")
    with user.answering(user.with_file(tmp_path / "failure.xlsx")):
        user.click("Workbook at failure…")
    contents = read_book((tmp_path / "failure.xlsx").read_bytes()).contents
    assert contents["Calc", 1, 2] == pytest.approx(contents["Calc", 2, 2], rel=0.01) and contents["Calc", 3, 2] == 1

    text = user.pdf_report(tmp_path / "tie.pdf")
    assert "tie.xlsx" in text and "=B3*B2/B1" in text and "The workbook at the likeliest failure" in text


def test_solving_a_cell_removes_the_doubt_and_a_changed_file_is_offered(user, opened):
    cells = TIE | {"D1": 10, "D2": "=D1*15-B2", "B4": "=(D1*15+B2)/2/B1"}
    file = opened(with_parts(xlsx(cells), {"xl/vbaProject.bin": b"never run"}))
    assert [finding.doubt for finding in user.document.findings if finding.doubt] == ["macros"]
    click_cell(user, "D1")
    user.click("Solve…")
    click_cell(user, "D2")
    user.click("This one")
    assert user.read("solved", 0, "So that this is zero") == "Calc!D2"
    assert not any(finding.doubt for finding in user.document.findings)

    user.tab("Outputs")
    user.enter("outputs", 0, "Unit", "mm")
    assert user.project.limit_states[0].limit == 1e-3
    user.tab("Inputs")
    user.enter("inputs", 1, "Takes", "120")
    assert user.project.structure.inputs[1].value == 120e3 and user.read("inputs", 1, "At means") == "120"

    file.write_bytes(xlsx(cells | {"B4": "=Capacity(D1,B1,B2)"}))
    with user.answering(user.with_button("Take it again", "tie.xlsx has changed")):
        user.click("Run")
    assert "Calc!B4 uses CAPACITY" in str(user.document.findings[0])
    assert str(user.page.workbook.sheets.area) == "Calc!B4"
    user.press("Ctrl+Z")
    assert user.sees("tie.xlsx has changed since")
