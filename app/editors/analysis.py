"""The method and options of one analysis."""

import uuid
from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QToolButton

from app.document import Document, Place
from app.theme import icon
from app.widgets.basics import button, column, framed, label, row, scrolling, tool
from app.widgets.form import Form
from app.widgets.page import Page
from solver.checks.findings import Finding
from solver.project.analyses import METHODS, Analysis
from solver.project.edits import with_record, without_records
from solver.project.project import Project
from solver.report.answer import ENGINE_TITLES, SAMPLER_TITLES, SAMPLING_TITLES
from solver.values import unused_name

_ABOUT = {
    "subset": "Reaches small failure probabilities with few model runs, by closing in on failure level by level. "
    "Four times the samples halve the scatter of Pf.",
    "monte_carlo": "Draws samples and counts the failures. It assumes nothing about the model, "
    "but needs about 100 / Pf samples for a CoV of 10 %.",
}
_TIPS = {
    "of": "The limit state or system whose failure probability is wanted.",
    "samples": "How many times the model is run.",
    "sampling": "Latin hypercube and Sobol points fill the space more evenly than random ones.",
    "samples_per_level": "Each level lowers the probability about tenfold.",
    "repeats": "Independent runs, whose mean is reported with their scatter.",
    "engine": "Both solve the same model. The built-in one is far faster.",
    "cross_check": "After the run, the samples nearest the limit state are solved again in OpenSees.",
    "seed": "The same seed gives the same result. Change it for an independent run.",
    "p0": "The share of each level's samples that start the next level's chains.",
    "sampler": "Adaptive sampling tunes its own step. Modified Metropolis-Hastings is the classical sampler.",
    "proposal_std": "The step of the random walk, in standard normal space.",
    "burn_in": "Steps thrown away at the start of each chain. They cost model runs and are not needed for accuracy.",
    "max_levels": "The run stops here if it has not reached failure.",
}


def _identified(project: Project, analysis: Analysis) -> Analysis:
    """With a new id and a free name."""
    names = {it.name for it in project.analyses}
    name = (
        unused_name(f"{analysis.name[:100]} ", {*names, f"{analysis.name} 1"})
        if analysis.name in names
        else analysis.name
    )
    return analysis.changed(name=name, id=uuid.uuid4().hex[:8])


def add_analysis(page: Page, analysis: Analysis) -> None:
    added = _identified(page.project, analysis)
    if page.attempt("The list of analyses", lambda: page.project.changed(analyses=[*page.project.analyses, added])):
        page.navigate.emit(Place("analysis", added.id))


class AnalysisPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form, self.expert = Form(self._change), Form(self._change)
        self.form.line("name", "Name")
        self.form.choice("method", "Method", {key: method.title for key, method in METHODS.items()})
        self.form.choice("of", "Failure of", self._events, _TIPS["of"])
        self.form.count("samples", "Samples", _TIPS["samples"])
        self.form.choice("sampling", "Sampling", SAMPLING_TITLES, _TIPS["sampling"])
        self.form.count("samples_per_level", "Samples per level", _TIPS["samples_per_level"])
        self.form.count("repeats", "Repeated runs", _TIPS["repeats"])
        self.expert.choice("engine", "Engine", ENGINE_TITLES, _TIPS["engine"])
        self.expert.check("cross_check", "Check in OpenSees", _TIPS["cross_check"])
        self.expert.count("seed", "Seed", _TIPS["seed"])
        self.expert.number("p0", "Level probability p0", _TIPS["p0"])
        self.expert.choice("sampler", "Sampler", SAMPLER_TITLES, _TIPS["sampler"])
        self.expert.number("proposal_std", "Proposal std. dev.", _TIPS["proposal_std"])
        self.expert.count("burn_in", "Burn-in steps", _TIPS["burn_in"])
        self.expert.count("max_levels", "Most levels", _TIPS["max_levels"])
        for form in (self.form, self.expert):
            form.set_title_width(150)
        self.expert.hide()
        self.fold: QToolButton = tool("Expert options", lambda: self._unfold(self.expert.isHidden()), "chevron-right")
        self.about = label(role="muted", wrap=True)
        body = column(self.about, self.form, row(self.fold, None), self.expert, None, margin=16, spacing=12)
        duplicate = button("Duplicate", lambda: add_analysis(self, self._analysis), "content-duplicate")
        delete = button("Delete", self._delete, "trash-can-outline")
        self.lay_out("", "", framed(column(scrolling(framed(body))), "card"), duplicate, delete)

    @property
    def _row(self) -> int:
        return [analysis.id for analysis in self.project.analyses].index(self.document.place.analysis)

    @property
    def _analysis(self) -> Analysis:
        return self.project.analyses[self._row]

    def _events(self) -> dict[str | None, str]:
        return {None: "The whole model"} | {name: name for name in self.project.events}

    def _unfold(self, shown: bool) -> None:
        self.expert.setVisible(shown)
        self.fold.setIcon(icon("chevron-down" if shown else "chevron-right"))

    def _edited(self, key: str, value: Any) -> Analysis:
        old = self._analysis
        if key != "method" or value == old.method:
            return old.changed(**{key: value})
        new = METHODS[value].create(of=old.of, seed=old.seed)
        name = _identified(self.project, new).name if old.name.startswith(old.title) else old.name
        return new.changed(name=name, id=old.id)

    def _change(self, key: str, title: str, value: Callable[[], Any]) -> None:
        self.attempt(title, lambda: with_record(self.project, "analyses", self._row, self._edited(key, value())))

    def _delete(self) -> None:
        self.attempt("The list of analyses", lambda: without_records(self.project, "analyses", {self._row}))

    def refresh(self) -> None:
        if analysis := self.document.analysis(self.document.place.analysis):
            values = dict(analysis)
            if values.get("sampler") != "mmh":
                values.pop("proposal_std", None)
            if not self.project.structure or analysis.engine != "builtin":
                del values["cross_check"]
            if not self.project.structure:
                del values["engine"]
            self.title.setText(analysis.name)
            self.about.setText(_ABOUT[analysis.method])
            self.form.show_values(values)
            self.expert.show_values(values)

    def reveal(self, finding: Finding) -> None:
        self._unfold(finding.field in self.expert.fields or not self.expert.isHidden())
        for form in (self.form, self.expert):
            form.focus(finding.field)
