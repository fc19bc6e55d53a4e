"""The wizard's questions about a building, by clicks and keys."""

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QPushButton

from solver.core.units import GRAVITY

MOST_ACTIONS = 35


def can_create(user):
    return any(button.text() == "Create" and button.isEnabled() for button in user.seen(QPushButton))


@pytest.mark.slow
def test_from_the_start_page_to_a_signed_report_of_an_rc_frame(user, tmp_path, record_property):
    def describe(wizard):
        user.choose("construction", "Reinforced concrete")
        user.choose("action", "An earthquake")
        user.click("Next")
        user.type("bays_x", "5; 6.5; 5")
        user.type("heights", "4 x 3.2")
        user.click("Next")
        user.choose("concrete", "C25/30")
        user.type("column_size", "400 x 450")
        user.type("column_bars", "3x20")
        user.type("column_hoops", "8 @ 150")
        user.type("beam_size", "300 x 550")
        user.type("top_bars", "4x18")
        user.type("bottom_bars", "3x18")
        user.click("Next")
        user.choose("use", "Residence: 2 kN/m²")
        user.type("ground_acceleration", "0.25")
        user.choose("ground", "C")
        user.click("Next")
        user.type("engineer", "A. Engineer")
        user.type("checker", "B. Checker")
        user.click("Create")

    with user.answering(describe):
        user.click("New frame…")
    result = user.run()
    assert user.sees(f"β = {result.beta:.2f}") and user.sees("in 1 year") and user.sees("approximate")
    assert user.sees("(EN 1998-1-1, CC2, 50 years, converted to 1 year): not met.")
    assert not result.doubts
    members = [member.name for member in user.project.structure.members]
    checked = {(row.member, row.check) for row in result.members.rows}
    assert len(members) == 28
    assert checked >= {(member, check) for member in members for check in ("Chord rotation", "Cyclic shear")}

    text = user.pdf_report(tmp_path / "report.pdf")
    record_property("clicks and fields", len(user.actions))
    assert len(user.actions) <= MOST_ACTIONS
    for words in ("A. Engineer", "B. Checker", "EN 1998-1-1", "not met", "approximate", "Cyclic shear"):
        assert words in text


def test_no_step_and_no_value_of_the_site_can_be_skipped(user):
    def describe(wizard):
        user.tab("5. Summary")
        assert wizard.steps.currentIndex() == 0 and not can_create(user)
        for _ in range(4):
            user.click("Next")
        assert user.sees("Give: Basic wind speed vb and Snow on the ground.") and not can_create(user)
        user.type("wind", "26")
        user.type("snow", "0")
        user.click("Next")
        assert can_create(user) and user.sees("without snow")

        user.tab("1. Code")
        user.choose("code", "GB")  # whose wind is a pressure, so the speed must not stay
        user.tab("5. Summary")
        assert wizard.steps.currentIndex() == 0
        user.press("Ctrl+Z")
        assert wizard.draft.building.wind == 26

        user.choose("action", "An earthquake")
        user.tab("3. Members")
        user.choose("beam_family", "UB")
        assert wizard.draft.project.structure.sections[-1].depth == pytest.approx(0.5, abs=0.03)
        user.tab("4. Floors and site")
        user.type("ground_acceleration", "0,2")
        user.choose("ground", "B")
        QGuiApplication.clipboard().setText("PGA [g]\tAnnual rate\n0.05\t0.03\n0.2\t0.002\n1\t0.00001\n")
        user.field("hazard").setFocus()
        user.press("Ctrl+V")
        assert not user.sees("approximate")
        user.click("Next")
        user.click("Create")

    with user.answering(describe):
        user.click("New frame…")
    (analysis,) = user.project.analyses
    assert analysis.hazard[1] == pytest.approx((0.2 * GRAVITY, 0.002))
    assert not user.document.findings


def test_a_slip_in_a_size_is_refused_and_the_draft_stays(user):
    def describe(wizard):
        user.choose("construction", "Reinforced concrete")
        user.click("Next")
        user.click("Next")
        before = wizard.draft.project
        for field, text, words in (
            ("column_size", "0.4 x 0.4", "too small"),
            ("column_size", "400", "not two lengths"),
            ("beam_hoops", "150 @ 8", "diameter comes first"),
        ):
            user.type(field, text)
            assert user.sees(words) and wizard.draft.project == before
        with user.answering(user.with_button("Discard")):
            user.click("Cancel")

    with user.answering(describe):
        user.click("New frame…")
