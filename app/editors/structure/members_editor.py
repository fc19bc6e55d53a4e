"""A truss or a frame: its drawing and its tables, with one selection between them."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QButtonGroup, QMenu, QSplitter, QTabWidget, QToolButton

from app.editors.structure.selection_card import SelectionCard
from app.views.scene.picking import Selection
from app.views.solved_structure import MODEL, SECTIONS, SolvedStructureView
from app.views.structure import icon_button, menu_button
from app.widgets.basics import column, framed, row
from app.widgets.page import Page
from app.widgets.record_table import RecordTable
from app.widgets.table_spec import TableSpec
from solver.assessment.checks.findings import Finding
from solver.fem.mesh.designations import steel_of, with_section
from solver.model.editing.drawn_members import braces_of, with_drawn_members
from solver.model.editing.edits import frame_in, records
from solver.model.editing.selection import without_selection
from solver.model.project import Project
from solver.model.structure.orientation import is_upright
from solver.model.structure.parts import AtNode, Link, Node

_TOOLS = {
    "Select": ("cursor-default-outline", "Click, or drag a box. Shift adds. A box to the left takes what it crosses."),
    "Turn": ("rotate-orbit", "Drag to turn the view; with Shift, or in a plan or an elevation, to pan it."),
    "Draw members": ("vector-line", "From node to node, rigidly joined."),
    "Draw braces": ("close-box-outline", "From node to node, pinned at both ends."),
}
_USUAL_BRACE = "SHS 120x6"  # offered where a steel frame has no brace yet
_MOST_IN_A_MENU = 200


def _place_of(record: Any) -> tuple[bool, str]:
    """Whether a table's row is of a node, and the name of that node or member."""
    if isinstance(record, Node | Link):
        return isinstance(record, Node), record.name
    return (True, record.node) if isinstance(record, AtNode) else (record.is_of_node, record.at)


class MembersEditor(QSplitter):
    def __init__(self, page: Page, specs: Sequence[TableSpec], *, is_frame: bool) -> None:
        # Trusses are long and frames are tall.
        super().__init__(Qt.Orientation.Horizontal if is_frame else Qt.Orientation.Vertical)
        self._page, self.selection = page, Selection()
        self._is_from_table = self._is_syncing = False
        self.view, self.tabs = SolvedStructureView(page.document, is_wide=not is_frame), QTabWidget()
        self.tabs.setProperty("role", "tight")
        self.tables = {spec.tab or spec.table: RecordTable(page, spec) for spec in specs}
        for name, table in self.tables.items():
            self.tabs.addTab(table, name.capitalize())
            if is_frame:
                table.make_compact()
            table.selected.connect(partial(self._follow_table, table))
        self.tabs.currentChanged.connect(self._mark_rows)
        self.card = SelectionCard(page, self._delete) if is_frame else None
        self.beside = row(self.tabs, grow=self.tabs)
        self.addWidget(self.view)
        self.addWidget(framed(column(self.beside, *([self.card] if self.card else []), grow=self.beside, spacing=6)))
        self.setChildrenCollapsible(False)
        self.setStretchFactor(0, 1)
        self._add_tools(list(_TOOLS)[: None if is_frame else 2])

        canvas = self.view.canvas
        canvas.picked.connect(self.select)
        canvas.opened.connect(self.select)
        canvas.drawn.connect(self._add_members)
        canvas.delete_asked.connect(self._delete)
        canvas.escaped.connect(lambda: self._use("Select") if canvas.tool == "draw" else self.select(Selection()))
        page.document.opened.connect(self._start_afresh)

    def _add_tools(self, titles: list[str]) -> None:
        self.tools: dict[str, QToolButton] = {title: icon_button(title, *_TOOLS[title]) for title in titles}
        group = QButtonGroup(self)
        for title, widget in self.tools.items():
            widget.setCheckable(True)
            widget.clicked.connect(partial(self._use, title))
            group.addButton(widget)
        self.select_by = QMenu(self)
        self.select_by.aboutToShow.connect(self._offer_selections)
        self._hide_tables = icon_button("Hide the tables", "arrow-expand", "Gives the drawing the whole page.")
        self._hide_tables.setCheckable(True)
        self._hide_tables.toggled.connect(self.widget(1).setHidden)
        by = menu_button("Select by section, storey or group", "selection-search", self.select_by)
        first, *others = self.tools.values()
        self.view.body.insertLayout(0, column(first, by, *others, None, spacing=2))
        self.view.header.addWidget(self._hide_tables)
        self.tools["Select"].setChecked(True)
        self.view.canvas.set_tool("select")

    def _start_afresh(self) -> None:
        self.selection = Selection()
        self.view.start_afresh()
        self.tools["Select"].setChecked(True)
        self.view.canvas.set_tool("select")
        if self.card:
            self.card.start_afresh()

    def _use(self, title: str, *_: object) -> None:
        is_drawing = title.startswith("Draw")
        self.tools[title].setChecked(True)
        self.view.canvas.set_tool("draw" if is_drawing else "select" if title == "Select" else "turn")
        self.view.canvas.setFocus()
        if is_drawing:
            self.select(Selection())
            self._hide_tables.setChecked(False)
            self.view.choose(SECTIONS if self.view.subject.value == SECTIONS else MODEL)
        if self.card:
            is_brace = title == "Draw braces"
            self.card.start_drawing(is_brace if is_drawing else None, self._usual_section(is_brace))

    def _usual_section(self, is_brace: bool) -> str:
        frame = frame_in(self._page.project)
        last = frame.sections[-1].name if frame.sections else ""
        if not is_brace:
            return next((member.section for member in reversed(frame.members) if not member.pinned_start), last)
        named = (section.name for section in frame.sections if "brace" in section.name.casefold())
        of_braces = (brace.section for brace in braces_of(frame, self.view.wireframe.drawing.nodes))
        return next(of_braces, "") or next(named, "") or (_USUAL_BRACE if steel_of(frame) else last)

    def _add_members(self, start: str, end: str) -> None:
        assert self.card is not None
        pen, points = self.card.pen, self.view.wireframe.drawing.nodes

        def edited() -> Project:
            project, section = with_section(self._page.project, pen.section)
            return with_drawn_members(project, points, start, end, replace(pen, section=section))

        self._page.attempt("The frame", edited)

    def _delete(self) -> None:
        if self.selection:
            self._page.attempt("The structure", partial(without_selection, self._page.project, *self.selection))

    def _offer_selections(self) -> None:
        wireframe, menu, cut = self.view.wireframe, self.select_by, self.view.canvas.picture.cut
        names = np.array(wireframe.member_names, dtype=object)
        menu.clear()
        for earlier in list[QMenu](menu.findChildren(QMenu)):
            earlier.deleteLater()

        def offer(into: QMenu, title: str, members: Collection[str], nodes: Collection[str] = ()) -> None:
            action = into.addAction(f"{title.replace('&', '&&')} ({len(members) or len(nodes):,})")
            action.triggered.connect(lambda: self.select(Selection(frozenset(nodes), frozenset(members))))

        offer(menu, "All members in view", names[cut.members].tolist())
        offer(menu, "Supported nodes", (), wireframe.drawing.supports)
        placed = [it for it in records(self._page.project, "members") if it.name in wireframe.member_rows]
        kinds = np.where(
            wireframe.is_level, "Beams", np.where(is_upright(wireframe.chords), "Columns", "Inclined members")
        )
        keys = {
            "By section": [member.section for member in placed],
            "By storey": [f"Storey {it}" if it else "The base" for it in wireframe.storeys.tolist()] * bool(placed),
            "By group": [member.group for member in placed],
            "By direction": kinds.tolist(),
        }
        for title, of_members in keys.items():
            found: dict[str, list[str]] = {}
            for name, key in zip(names, of_members, strict=False):
                found.setdefault(key, []).append(name)
            if listed := sorted(filter(None, found), key=lambda it: (len(it) * (title == "By storey"), it)):
                submenu = menu.addMenu(title)
                for key in listed[:_MOST_IN_A_MENU]:
                    offer(submenu, key, found[key])

    def select(self, selection: Selection) -> None:
        """From the drawing, a doubt or a result. The tables follow, and show its first row."""
        self._is_from_table = False
        self._set_selection(selection)
        if selection and not self._rows_in(self._table, with_nodes=not selection.members):
            links = "members" if "members" in self.tables else "bars"
            self.tabs.setCurrentWidget(self.tables[links if selection.members else "nodes"])
        self._mark_rows()

    def _set_selection(self, selection: Selection) -> None:
        self.selection = selection
        self.view.highlight(*selection)
        if self.card:
            self.card.show_selection(selection)

    @property
    def _table(self) -> RecordTable:
        table = self.tabs.currentWidget()
        assert isinstance(table, RecordTable)
        return table

    def _rows_in(self, table: RecordTable, *, with_nodes: bool = True) -> list[int]:
        places = enumerate(map(_place_of, records(self._page.project, table.spec.table)))
        nodes, members = self.selection.nodes if with_nodes else (), self.selection.members
        return [row for row, (is_node, name) in places if name in (nodes if is_node else members)]

    @contextmanager
    def _syncing(self) -> Iterator[None]:
        self._is_syncing = True
        try:
            yield
        finally:
            self._is_syncing = False

    def _mark_rows(self, *_: object, scroll: bool = True) -> None:
        """In the table that is seen. Rows in a run are one range, or Qt would crawl."""
        grid, rows = self._table.grid, np.array(self._rows_in(self._table), dtype=int)
        model, ranges = grid.model(), QItemSelection()
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if rows.size else ():
            ranges.select(model.index(int(run[0]), 0), model.index(int(run[-1]), model.columnCount() - 1))
        with self._syncing():
            grid.selectionModel().select(ranges, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_from_table = False
        if rows.size and scroll:
            grid.scrollTo(model.index(int(rows[0]), 0))

    def _follow_table(self, table: RecordTable) -> None:
        if self._is_syncing or table is not self._table:
            return
        rows = records(self._page.project, table.spec.table)
        places = [_place_of(rows[row]) for row in table.grid.selected_rows() if row < len(rows)]
        self._is_from_table = True
        nodes, members = ({name for is_node, name in places if is_node == wanted} for wanted in (True, False))
        self._set_selection(self._existing(nodes, members))

    def _existing(self, nodes: Collection[str], members: Collection[str]) -> Selection:
        wireframe = self.view.wireframe
        return Selection(
            frozenset(wireframe.node_rows.keys() & nodes), frozenset(wireframe.member_rows.keys() & members)
        )

    def refresh(self) -> None:
        with self._syncing():
            for table in self.tables.values():
                table.refresh()
        self.view.refresh()
        if self._is_from_table:
            self._follow_table(self._table)
        else:
            self._set_selection(self._existing(*self.selection))
            self._mark_rows(scroll=False)

    def show_places(self, names: Collection[str]) -> None:
        """Members; or nodes, where no member has such a name."""
        members = self._existing((), names).members
        self._use("Select")
        self.select(self._existing(set(names) - members, members))
        self.view.bring_into_view(self.selection)

    def reveal(self, finding: Finding) -> None:
        """A table's columns may be spread over several tabs."""
        tabs = [it for it in self.tables.values() if it.spec.table == finding.table]
        having = (it for it in tabs if any(cells.key == finding.field for cells in it.spec.columns(self._page.project)))
        table = next(having, tabs[0])
        self._hide_tables.setChecked(False)
        self.tabs.setCurrentWidget(table)
        table.grid.clearSelection()
        table.reveal(finding)
        self.view.bring_into_view(self.selection)
