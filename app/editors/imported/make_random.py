"""One step from a frame of fixed numbers to an analysis of β by member."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QLineEdit, QWidget

from app.editors.imported.bars import BarsDialog
from app.widgets.basics import Banner, Choice, button, column, framed, label, row, scrolling, tooltip
from solver.assessment.checks.analyses import analysis_findings
from solver.core.errors import InputError
from solver.core.formulas.tokens import names_in
from solver.core.numbers import read_number, show_number
from solver.model.editing.edits import frame_in
from solver.model.editing.imported_members import bare_members
from solver.model.editing.library import LIBRARY, LOAD_EFFECTS, MODEL_FACTORS
from solver.model.editing.random_frame import (
    CASE_MODELS,
    cases_in_combination,
    material_models,
    missing_checks,
    outdated_checks,
    suggested_plan,
    targets_for,
    with_plan,
)
from solver.model.editing.variable_entry import FAMILY_TITLES
from solver.model.project import Project
from solver.model.structure.member_checks import CHECK_KINDS
from solver.model.variables import Variable

_INTRODUCTION = (
    "The file's strengths and loads are taken as characteristic values. Load cases of one kind share their "
    "variables, and peak together."
)
_UNCHECKED = (
    "No member is checked, so there will be no β by member. Concrete needs its bars, and steel a shape. "
    "Otherwise add a limit state of your own, such as one of drift."
)
_ALL_AT_ONCE = "None: each load leads in turn"
_OF_A_COMBINATION = (
    "β is then of this combination alone, and its factors multiply the random loads. A β needs no partial factors: "
    "set them to 1, unless they stand for real loads."
)


def _grid(rows: Iterable[Iterable[QWidget]], stretched: int) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(12)
    grid.setVerticalSpacing(3)
    grid.setColumnStretch(stretched, 1)
    for line, widgets in enumerate(rows):
        for position, widget in enumerate(widgets):
            grid.addWidget(widget, line, position)
    return grid


def _in_words(title: str, nominal: float = 1.0, scale: float = 1.0, symbol: str = "") -> str:
    model = LIBRARY[title]
    mean, cov = model.moments(nominal)
    return f"{FAMILY_TITLES[model.distribution]}, mean {show_number(mean / scale, 3)}{symbol}, CoV {100 * cov:.0f} %"


def _described(variable: Variable) -> str:
    mean, std = variable.marginal.moments()
    scatter = f", CoV {100 * std / abs(mean):.0f} %" if mean else ""
    return f"{variable.name}: {FAMILY_TITLES[variable.distribution]}, mean {show_number(mean, 3)}{scatter}."


class MakeRandomDialog(QDialog):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self._project, self._plan = project, suggested_plan(project)
        self.setWindowTitle("Make the model random")
        self.banner, self.bare = Banner(), Banner(button("Give bars…", self._give_bars))
        self._area = scrolling(QWidget())
        self.target = Choice()
        self.target.setObjectName("target")
        self.target.setMinimumWidth(340)
        self.target.offer({**targets_for(project), None: "None"}, self._plan.target)
        self.target.activated.connect(self._choose_target)
        self.count, self._make = label(role="muted"), button("Make random", self.accept, role="primary")
        buttons = row(label("Target"), self.target, None, self.count, self._make, button("Cancel", self.reject))
        parts = (label(_INTRODUCTION, wrap=True), self.bare, self._area, self.banner, buttons)
        self.setLayout(column(*parts, grow=self._area, margin=14, spacing=8))
        self.resize(1120, 660)
        self._build()

    def outcome(self) -> Project:
        return with_plan(self._project, self._plan)

    def _tick(self, name: str, is_ticked: bool, toggled: Callable[[bool], None]) -> QCheckBox:
        box = QCheckBox(name.replace("&", "&&"))
        box.setChecked(is_ticked)
        box.toggled.connect(toggled)
        box.toggled.connect(self._refresh)
        return box

    def _material_rows(self) -> Iterable[list[QWidget]]:
        frame, plan = frame_in(self._project), self._plan

        def choose(name: str, title: str, is_ticked: bool) -> None:
            if is_ticked:
                plan.materials[name] = title
            else:
                del plan.materials[name]

        strengths = {material.name: material.strength for material in frame.materials}
        for name, title in material_models(frame).items():
            strength = float(strengths[name] or 0)
            words = label(f"{show_number(strength / 1e6, 4)} MPa: {_in_words(title, strength, 1e6, ' MPa')}", "muted")
            words.setToolTip(tooltip(f"{title}. {LIBRARY[title].source}."))
            yield [self._tick(name, name in plan.materials, partial(choose, name, title)), words]

    def _check_rows(self) -> Iterable[list[QWidget]]:
        plan = self._plan

        def choose(chosen: list[str], key: str, is_ticked: bool) -> None:
            if is_ticked:
                chosen.append(key)
            else:
                chosen.remove(key)

        for kind in missing_checks(frame_in(self._project)):
            tick = self._tick(CHECK_KINDS[kind].title, kind in plan.checks, partial(choose, plan.checks, kind))
            yield [tick, label(_in_words(MODEL_FACTORS[kind]), "muted")]
        for name in outdated_checks(self._project):
            tick = self._tick(f"Delete {name}", name in plan.dropped_checks, partial(choose, plan.dropped_checks, name))
            yield [tick, label("It suits another kind of loading", "muted")]
        tick = self._tick(
            "Model factor on the loads", plan.has_model_factor, partial(setattr, plan, "has_model_factor")
        )
        tick.setToolTip(tooltip("The analysis is uncertain too. This multiplies each load case that is made random."))
        yield [tick, label(_in_words(LOAD_EFFECTS), "muted")]
        if not all(member.p_delta for member in frame_in(self._project).members):
            tick = self._tick("P-Δ in every member", plan.has_p_delta, partial(setattr, plan, "has_p_delta"))
            yield [tick, label("Loads at failure exceed the file's", "muted")]

    def _case_rows(self) -> Iterable[list[QWidget]]:
        yield [label(title, "muted") for title in ("Load case", "Is", "Times", "Factor")]
        self._factors = {}
        for name, case in self._plan.cases.items():
            model, times = Choice(), QLineEdit(show_number(case.times))
            model.setObjectName(f"model of {name}")
            model.setMinimumWidth(190)
            model.offer({**({} if case.model else {None: "Choose…"}), **CASE_MODELS}, case.model)
            model.activated.connect(partial(self._choose_model, name, model))
            times.setObjectName(f"times {name}")
            times.setFixedWidth(56)
            times.setToolTip(tooltip("On the case's loads, before they become random."))
            times.editingFinished.connect(partial(self._type_times, name, times))
            self._factors[name] = label(role="muted", wrap=True)
            yield [label(name), model, times, self._factors[name]]

    def _combination_row(self) -> list[QWidget]:
        origin = frame_in(self._project).origin
        if not (origin and origin.combinations):
            return []
        combination = Choice()
        combination.setObjectName("combination")
        combination.setMinimumWidth(240)
        combination.offer({"": _ALL_AT_ONCE} | {it.name: it.name for it in origin.combinations}, self._plan.combination)
        combination.activated.connect(lambda: self._choose_combination(combination.value))
        return [label("Start from the file's combination"), combination]

    def _build(self) -> None:
        materials = list(self._material_rows()) or [[label("None is still fixed.", "muted")]]
        strengths = column(label("Strengths", "heading"), _grid(materials, 1), None)
        checks = column(label("Checks, and their model factors", "heading"), _grid(self._check_rows(), 1), None)
        loads = row(label("Loads", "heading"), None, *self._combination_row())
        if earlier := self._area.takeWidget():
            earlier.deleteLater()  # one of its widgets may be what asked for this
        parts = (row(strengths, checks, spacing=24), loads, _grid(self._case_rows(), 3), None)
        self._area.setWidget(framed(column(*parts, margin=10, spacing=10), "card"))
        count = sum(bare.members for bare in bare_members(frame_in(self._project)))
        self.bare.tell(
            f"{count:,} concrete members have no bars, so they will not be checked." * bool(count), "warning"
        )
        self._refresh()

    def _choose_model(self, name: str, choice: Choice, index: int) -> None:
        self._plan.cases[name] = self._plan.cases[name]._replace(model=choice.value, remark="")
        self._refresh()

    def _type_times(self, name: str, field: QLineEdit) -> None:
        try:
            self._plan.cases[name] = self._plan.cases[name]._replace(times=read_number(field.text()))
        except InputError as error:
            field.setText(show_number(self._plan.cases[name].times))
            self.banner.tell(f"The factor on {name} was not changed. {error}")
        else:
            self._refresh()

    def _choose_target(self) -> None:
        self._plan.target = self.target.value

    def _choose_combination(self, name: str) -> None:
        self._plan.combination = name
        self._plan.cases = (
            cases_in_combination(frame_in(self._project), name) if name else suggested_plan(self._project).cases
        )
        self._build()

    def _give_bars(self) -> None:
        dialog, before = BarsDialog(self._project, self), suggested_plan(self._project)
        if dialog.exec():
            self._project = dialog.outcome()
            after = suggested_plan(self._project)
            self._plan.materials |= {name: it for name, it in after.materials.items() if name not in before.materials}
            self._plan.checks = [
                kind for kind in after.checks if kind in self._plan.checks or kind not in before.checks
            ]
            self._build()

    def _describe_cases(self, project: Project | None) -> None:
        cases = {case.name: case for case in frame_in(project).load_cases} if project else {}
        for name, words in self._factors.items():
            plan, factor = self._plan.cases[name], cases[name].factor if name in cases else 0.0
            names = names_in(factor) if isinstance(factor, str) else set()
            variables = [it for it in project.variables if it.name in names] if project else []
            figures = [_described(it) for it in variables if it.description != LOAD_EFFECTS]
            words.setText(" ".join([*figures, plan.remark]).strip())
            words.setToolTip(tooltip(" ".join(dict.fromkeys(f"{it.name}: {it.source}." for it in variables))))

    def _refresh(self) -> None:
        project, fault = None, ""
        try:
            project = self.outcome()
        except InputError as error:
            fault = str(error)
        else:
            analyses = [analysis for analysis in project.analyses if analysis.method == "by_member"]
            findings = (finding for analysis in analyses for finding in analysis_findings(project, analysis))
            fault = next((str(finding) for finding in findings if finding.severity == "error"), "")
        self._describe_cases(project)
        self._make.setEnabled(not fault)
        self.count.setText(f"{len(project.variables)} random variables" if project else "")
        if fault or project is None:
            self.banner.tell(fault)
        elif not frame_in(project).member_checks:
            self.banner.tell(_UNCHECKED, "warning")
        else:
            self.banner.tell(_OF_A_COMBINATION if self._plan.combination else "", "warning")
