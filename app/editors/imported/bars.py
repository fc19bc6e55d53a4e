"""Giving bars to the concrete members that came without them."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from app.widgets.basics import Banner, button, column, label, row
from app.widgets.form import Form
from solver.assessment.checks.frame import part_findings
from solver.core.errors import InputError
from solver.core.formulas.entry import show_expression
from solver.core.units import unit
from solver.model.editing.edits import frame_in
from solver.model.editing.imported_members import Bare, GivenBars, bar_materials, bare_members, with_bars
from solver.model.project import Project

_TICKED = Qt.CheckState.Checked
_INTRODUCTION = (
    "The file leaves these members' bars to be designed, so no check reaches them. Tick a group or some of its "
    "sections, and give the bars that they have all along. Where those vary, give the least."
)


class BarsDialog(QDialog):
    """It stays open while members without bars are left."""

    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self._project, self._bars = project, GivenBars(rebar=next(iter(bar_materials(frame_in(project))), None))
        self._items: dict[Bare, QTreeWidgetItem] = {}
        self._is_refused = False
        self.setWindowTitle("Give bars")
        self.tree, self.banner = QTreeWidget(), Banner()
        self.tree.setHeaderLabels(["Group and section", "Depth × width [mm]", "Members"])
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        form = self.form = Form(self._change, 150)
        for key, title, example in (
            ("top_bars", "Top bars", "such as 3x20"),
            ("bottom_bars", "Bottom bars", "such as 2x25 + 1x20"),
            ("side_bars", "Bars of each side", "none"),
        ):
            form.line(key, title, "Their number, and their diameter in mm.").setPlaceholderText(example)
        form.number(
            "hoop_diameter", "Hoops' diameter", "Without hoops, the concrete alone carries shear.", "mm", "none"
        )
        form.number("hoop_spacing", "Hoops' spacing", "Where the shear is greatest.", "mm", "none")
        form.number("hoop_legs", "Legs", "Of each hoop, along the depth.")
        form.number("cover", "Cover", "To the bars' centres.", "mm")
        form.choice("rebar", "Steel", self._steels, "Of the bars and the hoops.")
        form.number("strength", "Yield strength", "The characteristic value.", "MPa")
        self._done = button("Done", self.accept)
        buttons = row(
            None, button("Give these bars", self._give, role="primary"), self._done, button("Cancel", self.reject)
        )
        body = row(self.tree, column(form, None), grow=self.tree, spacing=16)
        self.setLayout(
            column(label(_INTRODUCTION, wrap=True), body, self.banner, buttons, grow=body, margin=14, spacing=10)
        )
        self.resize(860, 460)
        self._done.hide()
        self._list()
        self._show_bars()
        form.focus("top_bars")

    def outcome(self) -> Project:
        return self._project

    def _steels(self) -> dict[str | None, str]:
        return {**{name: name for name in bar_materials(frame_in(self._project))}, None: "A new one"}

    def _list(self) -> None:
        """The first group starts ticked."""
        frame, millimetres = frame_in(self._project), unit("mm")
        sections = {section.name: section for section in frame.sections}
        self.tree.clear()
        self._items = {}
        groups: dict[str, QTreeWidgetItem] = {}
        for bare in bare_members(frame):
            if bare.group not in groups:
                group = groups[bare.group] = QTreeWidgetItem(self.tree, [bare.group or "Without a group"])
                group.setFlags(group.flags() | Qt.ItemFlag.ItemIsAutoTristate)
            sides = (sections[bare.section].depth, sections[bare.section].width)
            size = " × ".join(show_expression(side or 0.0, millimetres, 4) for side in sides)
            item = self._items[bare] = QTreeWidgetItem(groups[bare.group], [bare.section, size, f"{bare.members:,}"])
            item.setCheckState(0, _TICKED if len(groups) == 1 else Qt.CheckState.Unchecked)
        self.tree.expandAll()

    def _show_bars(self) -> None:
        values = dict(self._bars)
        if self._bars.rebar:
            del values["strength"]
        self.form.show_values(values)

    def _change(self, key: str, title: str, value: Callable[[], Any]) -> None:
        try:
            self._bars = self._bars.changed(**{key: value()})
        except InputError as error:
            self._is_refused = True
            self.banner.tell(f"{title} was not changed. {error}")
        else:
            self.banner.tell("")
        self._show_bars()

    def _reinforced(self) -> Project:
        chosen = [bare for bare, item in self._items.items() if item.checkState(0) == _TICKED]
        project = with_bars(self._project, chosen, self._bars)
        for finding in part_findings(frame_in(project), project.means()):
            if finding.severity == "error" and finding.table == "sections":
                raise InputError(str(finding))
        return project

    def _give(self) -> None:
        self._is_refused = False
        self.tree.setFocus()  # takes in a field that is being typed
        if self._is_refused:
            return
        try:
            self._project = self._reinforced()
        except InputError as error:
            self.banner.tell(str(error))
            return
        self._list()
        if not self._items:
            self.accept()
        self._done.show()
        self.banner.tell("Those members have their bars. These are left.", "note")
