"""The source program's results, from a file or typed in."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from app import settings
from app.widgets.basics import Banner, button, column, complain, label, row
from app.widgets.form import Form
from app.widgets.waiting import waited_for
from solver.core.errors import InputError
from solver.core.numbers import decimal_mark, read_number, show_number
from solver.io.importers.models.later_results import Taken, with_source_results
from solver.io.importers.models.result_files import read_results
from solver.io.importers.models.source import MemberForces, SourceResults
from solver.model.editing.edits import frame_in
from solver.model.project import Project

_KINDS = "Logs and result tables (*.log *.xlsx *.xls *.csv *.txt);;All files (*)"
_REACTION = {"along_x": "Reaction FX", "along_y": "Reaction FY", "along_z": "Reaction FZ"}


def results_from_file(project: Project, parent: QWidget) -> Taken | None:
    """None if the user cancels, or has been told why the file is of no use."""
    name, _ = QFileDialog.getOpenFileName(parent, "The source program's results", str(settings.start_folder()), _KINDS)
    if not name:
        return None
    path = Path(name)
    try:
        return waited_for(lambda: with_source_results(project, read_results(path)), f"Reading {path.name}…", parent)
    except InputError as error:
        complain(parent, f"{path.name} could not be used.", str(error))
        return None


def _read_periods(text: str) -> list[float]:
    """A comma separates them, unless it stands between digits and no point does."""
    words = [word for word in re.split(r"[\s;,]+" if "." in text else r"[\s;]+|,(?!\d)", text) if word]
    periods = [read_number(word, decimal_mark(words) or ",") for word in words]
    if periods != sorted(periods, reverse=True) or any(period <= 0 for period in periods):
        raise InputError("Give them from the first mode on, the longest first, and all above zero.")
    return periods


class SourceResultsDialog(QDialog):
    """The periods; and, of one pattern at a time, its reaction and one member's forces."""

    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        origin = frame_in(project).origin
        assert origin is not None
        self._project, self._origin, self._is_refused = project, origin, False
        self.setWindowTitle("The source program's results")
        self._values: dict[str, Any] = {"periods": list(origin.periods), "has_p_delta": origin.periods_have_p_delta}
        if origin.patterns:
            self._values |= {"pattern": origin.patterns[0].name, "member": ""}
            self._values |= dict.fromkeys((*_REACTION, "axial", "moment"))
        form, self.banner = Form(self._change, 340), Banner()
        self.form = form
        form.line(
            "periods",
            "Periods",
            "From the first mode on, with spaces between them.",
            read=_read_periods,
            show=lambda periods: "  ".join(map(show_number, periods)),
            behind=lambda: "s",
        ).setPlaceholderText("such as 1.68 1.35 1.33")
        form.check("has_p_delta", "They include P-Δ", "They do where the source's modal case follows a P-Δ case.")
        tip = "The figures below are of this pattern alone, with the own weight that it holds in the file."
        form.choice("pattern", "Load pattern", {pattern.name: pattern.name for pattern in origin.patterns}, tip)
        for key, title in _REACTION.items():
            form.number(key, title, "The sum at all supports, along the file's axes.", "kN", "none")
        form.line("member", "Member", "Its name, as in the table of members.").setPlaceholderText("none")
        form.number("axial", "Its greatest axial force", "The magnitude, anywhere along it.", "kN", "none")
        form.number(
            "moment", "Its greatest strong moment", "M3, or My: the magnitude, anywhere along it.", "kNm", "none"
        )
        form.show_values(self._values)
        form.fields["periods"].setCursorPosition(0)
        self._compare = button("Compare", self._confirm, role="primary")
        words = label("Give what you have. It is added to what is known already.", wrap=True)
        buttons = row(None, self._compare, button("Cancel", self.reject))
        self.setLayout(column(words, form, self.banner, None, buttons, margin=14, spacing=10))

    def _change(self, key: str, title: str, value: Callable[[], Any]) -> None:
        try:
            self._values[key] = value()
        except InputError as error:
            self._is_refused = True
            self.banner.tell(f"{title} was not changed. {error}")
        else:
            self.banner.tell("")
        self.form.show_values(self._values)

    def outcome(self) -> Project:
        values, results = self._values, SourceResults(self._values["periods"])
        x, y, z = reaction = [values.get(key) for key in _REACTION]
        if any(force is not None for force in reaction):
            results.reactions[values["pattern"]] = (x or 0.0, y or 0.0, z or 0.0)
        member, axial, moment = values.get("member", "").strip(), values.get("axial"), values.get("moment")
        if member or axial is not None or moment is not None:
            if not member or axial is None or moment is None:
                raise InputError("Give the member with both its forces, or none of the three.")
            results.member_forces.append(MemberForces(values["pattern"], member, abs(axial), abs(moment)))
        if results == SourceResults():
            raise InputError("Give periods, a reaction or a member's forces.")
        if results.member_forces:  # by itself, so that a wrong name is refused
            with_source_results(self._project, SourceResults(member_forces=results.member_forces))
        frame = frame_in(self._project).changed(origin=self._origin.changed(periods_have_p_delta=values["has_p_delta"]))
        return with_source_results(self._project.changed(structure=frame), results).project

    def _confirm(self) -> None:
        self._is_refused = False
        self._compare.setFocus()  # takes in a field that is being typed
        if self._is_refused:
            return
        try:
            self.outcome()
        except InputError as error:
            self.banner.tell(str(error))
        else:
            self.accept()
