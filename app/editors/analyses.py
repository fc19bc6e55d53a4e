"""All analyses side by side."""

from PySide6.QtWidgets import QHeaderView

from app.document import Document, Place
from app.editors.analysis import add_analysis
from app.theme import theme
from app.widgets.basics import button, column
from app.widgets.grid import FigureTable
from app.widgets.page import Page
from app.widgets.plot import Plot
from solver.project.analyses import MonteCarlo, Subset
from solver.project.results import Result
from solver.report.answer import beta_text, duration_text, probability_text

_TITLES = ("Analysis", "Failure of", "State", "β", "Pf", "95 % interval", "Model runs", "Time")
_STATES = {"completed": "Completed", "upper_bound": "Bound only", "not_reached": "Not reached", "failed": "No answer"}


def _figures(result: Result, is_current: bool) -> list[str]:
    state = _STATES.get(result.status, "") + (
        ", see warnings" if result.status == "completed" and result.warnings else ""
    )
    return [
        result.event,
        state if is_current else "Out of date",
        beta_text(result.failure_probability),
        probability_text(result.failure_probability),
        " to ".join(map(probability_text, result.interval)) if result.interval else "–",
        f"{result.evaluations:,}",
        duration_text(result.seconds),
    ]


class AnalysesPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.table = FigureTable(text_columns=3)
        self.table.doubleClicked.connect(lambda index: self._open(index.row()))
        self.plot = Plot()
        body = column(self.table, self.plot, grow=self.plot)
        self.lay_out(
            "Analyses",
            "Side by side. Double-click one to open it.",
            body,
            button("Add Subset Simulation", lambda: add_analysis(self, Subset.create()), "plus"),
            button("Add Monte Carlo", lambda: add_analysis(self, MonteCarlo.create()), "plus"),
        )

    def _open(self, row: int) -> None:
        identity = self.project.analyses[row].id
        self.navigate.emit(Place("result" if self.document.result(identity) else "analysis", identity))

    def refresh(self) -> None:
        analyses, colours = self.project.analyses, theme.colours
        results = [self.document.result(analysis.id) for analysis in analyses]
        current = [result is not None and self.project.is_current(result) for result in results]
        rows = [
            [analysis.name, *(_figures(result, is_current) if result else ["", "Not run", *"–" * 5])]
            for analysis, result, is_current in zip(analyses, results, current, strict=True)
        ]
        self.table.fill(_TITLES, rows)
        self.table.setFixedHeight((min(len(rows), 8) + 2) * self.table.verticalHeader().defaultSectionSize())
        self.table.horizontalHeader().setMinimumSectionSize(90)
        for position in range(2, len(_TITLES)):
            self.table.horizontalHeader().setSectionResizeMode(position, QHeaderView.ResizeMode.ResizeToContents)
        self.plot.begin("Failure probability Pf", "Analysis", log_x=True)
        self.plot.explain("Estimate with its 95 % interval", "●", colours.accent)
        names = {}
        for position, (analysis, result) in enumerate(zip(analyses, results, strict=True)):
            if not current[position]:
                self.table.tint(position, colours.muted)
            if result and result.interval:
                colour, height = colours.accent if current[position] else colours.outline, -float(position)
                names[height] = analysis.name[:30] + ("" if current[position] else " (out of date)")
                low, high = result.interval
                self.plot.line("", [low or high / 10, high], [height, height], colour, 3)
                self.plot.points("", [result.failure_probability or 0], [height], colour, 12)
        self.plot.name_ticks("left", names)
        self.plot.canvas.setYRange(min(names, default=0) - 0.7, 0.7, padding=0)
