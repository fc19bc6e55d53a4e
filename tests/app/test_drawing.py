"""The drawing, worked with the mouse."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from app.document import Place
from app.editors.structure.selection_checks import ChecksButton
from app.views.scene.picking import Selection
from solver import save_project
from solver.model.editing.frame_generator import FramePlan, generate_frame
from solver.model.project import Project
from tests.app.user import LEFT
from tests.frames import i_section

SHIFT, RIGHT = Qt.KeyboardModifier.ShiftModifier, Qt.MouseButton.RightButton
MOST_ACTIONS = 45


def building(bays_z=(), storeys=2, bays=2, **fields):
    plan = FramePlan.create(
        bays_x=[6] * bays,
        bays_z=bays_z,
        storeys=[{"height": 3.5, "columns": "column", "beams": "beam", "load": "q"}] * storeys,
        materials=[{"name": "steel", "kind": "elastic", "modulus": 210e9, "strength": 355e6}],
        sections=[i_section("column", "steel", 300, 300, 11, 19), i_section("beam", "steel", 400, 180, 9, 14)],
        **{"procedure": {"kind": "static"}} | fields,
    )
    frame = generate_frame(plan)
    frame = frame.changed(members=[member.changed(p_delta=False) for member in frame.members])
    load = {"name": "q", "distribution": "gumbel", "mean": 20e3, "cov": 0.3, "display_unit": "kN/m"}
    return Project.create(variables=[load], structure=frame)


class Draughtsman:
    """A user at the Structure page."""

    def __init__(self, user):
        self.user, self.editor = user, user.page.editor
        self.view, self.canvas = self.editor.view, self.editor.view.canvas

    def place(self, name):
        """Of a node, or of the middle of a member."""
        QApplication.processEvents()
        drawing = self.view.wireframe.drawing
        return self.canvas.place_of(np.mean([drawing.nodes[it] for it in drawing.members.get(name, [name])], axis=0))

    def click(self, name, modifier=Qt.KeyboardModifier.NoModifier):
        self.user.actions.append(name)
        QTest.mouseClick(self.canvas, LEFT, modifier, self.place(name))

    def draw(self, start, end):
        self.user.drag(self.canvas, self.place(start), self.place(end))

    def show(self, subject, situation=None):
        self.user.choose(self.view.subject, subject)
        if situation:
            self.user.choose(self.view.situation, situation)
        self.user.qtbot.waitUntil(lambda: self.view.state is not None, timeout=200_000)

    @property
    def members(self):
        return {member.name: member for member in self.user.project.structure.members}

    @property
    def labels(self):
        return [text for labels in self.canvas.picture.labels for text in labels.texts]


@pytest.fixture
def opened(user, tmp_path):
    def opened(project):
        save_project(project, tmp_path / "frame.betaframe")
        user.window.open_file(tmp_path / "frame.betaframe")
        return Draughtsman(user)

    return opened


def test_the_selection_follows_the_tables_both_ways_and_is_edited_at_once(user, opened):
    at = opened(building(load_cases=[{"name": "Wind", "kind": "wind"}]))
    before, rows = user.project, list(at.members)
    at.click("bA1")
    at.click("bB2", SHIFT)
    assert user.field("members").selected_rows() == [rows.index("bA1"), rows.index("bB2")]
    user.type("selected_group", "edge")
    user.type(user.field("selected_section").lineEdit(), "ipe 300")
    user.choose("selected_ends", "Both pinned")
    user.type("member_load", "4")
    changed = [it for it in at.members.values() if (it.section, it.group, it.pinned_end) == ("IPE300", "edge", True)]
    assert [it.name for it in changed] == ["bA1", "bB2"]
    assert [(it.member, it.intensity) for it in user.project.structure.member_loads] == [("bA1", -4e3), ("bB2", -4e3)]

    checks = at.editor.card.findChild(ChecksButton).choices
    checks.aboutToShow.emit()
    (buckling,) = [it for it in checks.actions() if "(steel_buckling)" in it.text()]
    assert buckling.isChecked()
    buckling.trigger()
    assert [it.members for it in user.project.structure.member_checks] == ["", "not edge"]

    margin = QPoint(15, 15)
    user.drag(at.canvas, at.place("A0") - margin, at.place("B0") + margin)
    assert at.editor.selection == Selection(frozenset({"A0", "B0"}))
    user.choose("selected_support", "Pinned")
    assert {it.node: it.clamped for it in user.project.structure.supports} == {"A0": False, "B0": False, "C0": True}
    user.drag(at.canvas, at.place("cC1") + margin, at.place("cB1") - margin)  # to the left, so it takes what it crosses
    assert at.editor.selection == Selection(members=frozenset({"cB1", "cC1"}))

    user.select("members", rows.index("cA2"), "Name")
    assert at.canvas.selection == Selection(members=frozenset({"cA2"}))
    at.canvas.setFocus()
    user.press("Del")
    assert "cA2" not in at.members
    for _ in range(7):
        user.press("Ctrl+Z")
    assert user.project == before


def test_braces_are_drawn_in_an_elevation_and_a_doubled_one_is_refused(user, opened):
    at = opened(building(bays_z=[5]))
    count = len(at.members)
    user.choose(at.view.cuts, "Elevation 2, z = 5 m")
    user.click("Draw braces")
    user.click("In every storey")
    at.draw("A2-0", "B2-1")
    braces = list(at.members.values())[count:]
    assert [(it.start, it.end) for it in braces] == [("A2-0", "B2-1"), ("A2-1", "B2-2")]
    assert all(it.pinned_start and it.pinned_end and it.section == "SHS 120x6" for it in braces)
    at.click("B2-1")
    at.click("A2-0")
    assert user.sees("Member d1 already runs from A2-0 to B2-1") and len(at.members) == count + 2
    user.press("Esc")
    at.editor.select_by.aboutToShow.emit()
    menus = {it.title(): it for it in at.editor.select_by.findChildren(QMenu)}
    menus["By storey"].actions()[1].trigger()
    assert {at.members[name].end[-1] for name in at.editor.selection.members} == {"2"}
    assert len(at.editor.selection.members) == count // 2 + 1
    user.press("Ctrl+Z")
    assert len(at.members) == count and len(user.project.structure.sections) == 2


def test_turning_and_zooming_keep_what_is_under_the_mouse(user, opened):
    at = opened(building(bays_z=[5]))
    fitted = at.place("A1-2")
    user.drag(at.canvas, QPoint(50, 50), QPoint(130, 70), RIGHT)
    turned = at.place("A1-2")
    assert turned != fitted and not at.editor.selection
    place, buttons, keys = QPointF(turned), Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    span = at.place("B1-2") - turned
    wheel = QWheelEvent(place, place, QPoint(), QPoint(0, 480), buttons, keys, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(at.canvas, wheel)
    assert (at.place("A1-2") - turned).manhattanLength() <= 2
    assert (at.place("B1-2") - turned).manhattanLength() > 2 * span.manhattanLength() - 4
    at.click("A1-2")
    assert at.editor.selection.nodes == {"A1-2"}


def test_a_large_frame_is_checked_after_the_edit_and_before_a_run(user, opened, monkeypatch):
    monkeypatch.setattr("app.document._CHECKED_LATER_FROM", 5)
    at = opened(building())
    user.tab("Members")
    user.enter("members", 0, "To", "nowhere")
    assert user.document.is_checking and "cA1" not in at.view.wireframe.member_rows
    user.qtbot.waitUntil(lambda: any("no node" in it.cause for it in user.document.findings))
    user.press("Ctrl+Z")
    user.window.workspace.run_chosen()
    assert not any("no node" in it.cause for it in user.document.findings)


@pytest.mark.slow
def test_diagrams_colours_and_the_way_from_a_result_to_its_member(user, opened):
    at = opened(building(storeys=1, bays=1))
    at.click("bA1")
    user.choose("selected_ends", "Both pinned")
    at.show("Moment", "Gravity loads alone")
    assert at.labels == ["90.0"]  # q L² / 8
    at.show("Reactions")
    assert at.labels == ["Ry 60.0"] * 2 and user.sees("y 120 against −120")

    user.go("member_checks")
    user.click("Add the usual checks")
    user.click("β by member…")
    result = user.run()
    user.view("Drawing")
    drawing = user.page.views.drawing.view
    weakest = min(it.beta for it in result.members.rows if it.beta)
    assert drawing.canvas.picture.labels[0].texts[0] == f"{weakest:.2f}"
    user.choose(drawing.subject, "Utilisation")
    user.qtbot.waitUntil(lambda: drawing.state is not None, timeout=200_000)
    assert np.nanmax(drawing.state.utilisations) == pytest.approx(1, abs=0.02)  # at the likeliest failure

    table = user.select(user.view("β by member").wide, 0, "Member")
    QTest.mouseDClick(table.viewport(), LEFT, pos=table.visualRect(table.currentIndex()).center())
    assert user.document.place == Place("structure") and at.editor.selection.members == {"bA1"}
    assert at.view.subject.findText("β by member") >= 0
    user.type("member_load", "30")  # a stale β must not be shown
    assert at.view.subject.findText("β by member") < 0


@pytest.mark.slow
def test_a_time_history_plays(user, opened):
    shake = {"kind": "time_history", "motion_x": "shake", "duration": 1}
    at = opened(building(procedure=shake, histories=[{"name": "shake", "formula": "3*sin(9*t)"}]))
    at.show("Deformed shape")
    at_peak = at.canvas.picture.member_strokes[0].segments
    user.click("Play")
    user.qtbot.waitUntil(lambda: at.view.player.clock.text() == "1.00 s")
    assert not np.allclose(at.canvas.picture.member_strokes[0].segments, at_peak)
    animation = at.view.state.animation
    roof = np.abs([animation.deflections(it)[-1, -1, 0] for it in range(len(animation.times))]).max()
    assert roof == pytest.approx(at.view.state.responses["roof_displacement"], rel=0.01)


@pytest.mark.slow
def test_from_the_start_page_to_a_signed_report_of_a_building_braced_by_mouse(user, tmp_path, record_property):
    def describe(wizard):
        user.click("Next")
        user.type("bays_x", "2 x 6")
        user.type("bays_z", "2 x 5")
        user.type("heights", "3 x 3.5")
        user.choose("joints", "Pinned, with braces")
        user.choose("bracing", "I draw them afterwards")
        user.click("Next")
        user.choose("column_profile", "HEB240")
        user.choose("beam_profile", "IPE400")
        user.type("brace_size", "139.7 x 6.3")
        user.click("Next")
        user.type("wind", "26")
        user.type("snow", "0")
        user.click("Next")
        user.type("engineer", "A. Engineer")
        user.type("checker", "B. Checker")
        user.click("Create")

    with user.answering(describe):
        user.click("New frame…")
    assert any("mechanism" in finding.cause for finding in user.document.findings)
    at = Draughtsman(user)
    user.click("Draw braces")
    user.click("In every storey")
    for elevation, start, end in (
        ("Elevation 1, z = 0 m", "A1-0", "B1-1"),
        ("Elevation 3, z = 10 m", "A3-0", "B3-1"),
        ("Elevation A, x = 0 m", "A2-0", "A3-1"),
        ("Elevation C, x = 12 m", "C2-0", "C3-1"),
    ):
        user.choose(at.view.cuts, elevation)
        at.draw(start, end)
    braces = [member.name for member in at.members.values() if member.section == "Brace"]
    assert len(braces) == 12 and not user.document.findings

    result = user.run()
    assert user.sees(f"β = {result.beta:.2f}") and user.sees("EN 1990") and not result.doubts
    assert {row.member for row in result.members.rows if "buckling" in row.check.lower()} >= set(braces)
    text = user.pdf_report(tmp_path / "report.pdf")
    record_property("clicks and fields", len(user.actions))
    assert len(user.actions) <= MOST_ACTIONS
    for words in ("A. Engineer", "B. Checker", "EN 1990", f"{result.beta:.2f}", "Brace"):
        assert words in text
