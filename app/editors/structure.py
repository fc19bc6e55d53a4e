"""The structure: its drawing, its tables, and its responses at the means."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget

from app.document import Document
from app.editors.truss_generator import TrussGenerator
from app.editors.truss_tables import TRUSS_TABLES
from app.views.structure import StructureView
from app.widgets.basics import Choice, button, column, framed, label, row
from app.widgets.grid import FigureTable
from app.widgets.page import Page
from app.widgets.record_table import RecordTable
from solver.checks.findings import Finding
from solver.project.edits import records
from solver.report.drawing import structure_drawing
from solver.structure.truss import Response, Truss
from solver.text.units import usual_unit

_DIMENSIONS = {2: "Plane (x, y)", 3: "Space (x, y, z)"}


class StructurePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.view = StructureView()
        self.tabs = QTabWidget()
        self.tables = {spec.table: RecordTable(self, spec) for spec in TRUSS_TABLES}
        for name, table in self.tables.items():
            self.tabs.addTab(table, name.capitalize())
            table.selected.connect(self._highlight)
        self.tabs.currentChanged.connect(self._highlight)
        self.at_means = FigureTable()
        self.at_means.setFixedWidth(290)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.view)
        splitter.addWidget(framed(row(self.tabs, self.at_means, grow=self.tabs)))
        splitter.setSizes([290, 270])
        splitter.setChildrenCollapsible(False)

        words = "This project has no structure. Its limit states can be formulas of the random variables alone."
        start = row(
            None,
            button("Generate a truss…", self._generate, "auto-fix", "primary"),
            button("Start an empty truss", lambda: self._replace(Truss()), "plus"),
            None,
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(framed(column(None, row(None, label(words), None), start, None, spacing=16), "card"))
        self._stack.addWidget(splitter)
        self.dimensions = Choice()
        self.dimensions.setMinimumWidth(150)
        self.dimensions.activated.connect(self._set_dimensions)
        generate = button("Generate…", self._generate, "auto-fix")
        self._tools = framed(row(self.dimensions, generate, button("Remove", lambda: self._replace(None))))
        self.lay_out("Structure", "", self._stack, self._tools)

    def _replace(self, structure: Truss | None) -> None:
        self.attempt("The structure", lambda: self.project.changed(structure=structure))

    def _set_dimensions(self) -> None:
        structure, dimensions = self.project.structure, self.dimensions.value
        assert structure is not None
        self.attempt("The structure", lambda: self.project.changed(structure=structure.changed(dimensions=dimensions)))

    def _generate(self) -> None:
        dialog = TrussGenerator(self.project, self)
        if dialog.exec():
            self._replace(dialog.project.structure)

    def _highlight(self) -> None:
        table = self.tabs.currentWidget()
        assert isinstance(table, RecordTable)
        rows = records(self.project, table.spec.table)
        nodes: set[str] = set()
        members: set[str] = set()
        for record in (rows[index] for index in table.grid.selected_rows() if index < len(rows)):
            if isinstance(record, Response):
                (nodes if record.is_of_node else members).add(record.at)
            else:
                (members if table.spec.table == "bars" else nodes).add(getattr(record, "node", None) or record.name)
        self.view.highlight(nodes, members)

    def refresh(self) -> None:
        structure = self.project.structure
        self._stack.setCurrentIndex(int(structure is not None))
        self._tools.setVisible(structure is not None)
        self.hint.setText(f"{structure.summary}. Drawn with all variables at their means." if structure else "")
        for table in self.tables.values():
            table.refresh()
        if structure:
            self.dimensions.offer(_DIMENSIONS, structure.dimensions)
            drawing = structure_drawing(self.project)
            self.view.show_drawing(drawing)
            rows = [
                (name, usual_unit(dimension).show(drawing.responses[name]) if drawing.responses else "–")
                for name, dimension in structure.response_dimensions.items()
            ]
            self.at_means.fill(("Response", "At the means"), rows)

    def reveal(self, finding: Finding) -> None:
        self.tabs.setCurrentWidget(self.tables[finding.table])
        self.tables[finding.table].reveal(finding)
