"""How the frame behaves with all variables at their means."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QTabWidget

from app.document import Document
from app.theme import theme
from app.views.structure import StructureView
from app.widgets.basics import Banner, Choice, column, row
from app.widgets.grid import FigureTable
from app.widgets.page import Page
from app.widgets.plot import Plot
from solver.assessment.checks.structure import structure_findings
from solver.core.units import GRAVITY, unit, usual_unit
from solver.fem.opensees.library import is_installed
from solver.fem.procedures.behaviour import Behaviour, Target
from solver.model.analyses import ENGINE_TITLES
from solver.model.editing.edits import frame_in
from solver.model.structure.frame import Frame
from solver.presentation.drawing import bent, structure_drawing
from solver.presentation.scene.picture import Shown
from solver.presentation.scene.wireframe import Wireframe


class BehaviourPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.behaviour: Behaviour | None = None
        document.at_means.solved.connect(self.refresh_if_seen)
        self.engine, self.shape, self.history = Choice(), Choice(), Choice()
        self.engine.offer(
            {key: title for key, title in ENGINE_TITLES.items() if key == "builtin" or is_installed()}, None
        )
        for box, action in ((self.engine, self.refresh), (self.shape, self._draw), (self.history, self._plot_history)):
            box.setMinimumWidth(170)
            box.activated.connect(action)
        self.state, self.view, self.table = Banner(), StructureView(), FigureTable()
        self.plots = {
            title: Plot() for title in ("Load path", "Capacity curve", "N2 diagram", "Histories", "Drift profile")
        }
        self.plots["Histories"].add_control(self.history)
        self.tabs = QTabWidget()
        for title, widget in (*self.plots.items(), ("Responses", self.table)):
            self.tabs.addTab(widget, title)
        self._body = row(column(self.shape, self.view, grow=self.view, spacing=4), self.tabs)
        self._body.setStretch(0, 4)
        self._body.setStretch(1, 6)
        body = column(self.state, self._body, grow=self._body)
        self.lay_out("Behaviour", "One analysis, with all variables at their means.", body, self.engine)

    @property
    def _frame(self) -> Frame:
        return frame_in(self.project)

    def refresh(self) -> None:
        if not isinstance(self.project.structure, Frame):
            return
        is_sound = all(finding.severity != "error" for finding in structure_findings(self.project))
        found = self.behaviour = self.document.at_means.behaviour(self.project, self.engine.value) if is_sound else None
        if found is None:
            self.state.tell(
                self.document.at_means.activity if is_sound else "Mend the problems listed below first.", "note"
            )
        else:
            self.state.tell(found.fault and f"There is no answer at the means: {found.fault.rstrip('.')}.")
        found = found or Behaviour({})
        deformed = "Deformed shape" if found.load_factors is None else "Deformed shape at the limit load"
        shapes: dict[int | None, str] = {} if found.displacements is None else {None: deformed}
        titles = [f"Mode {mode}: {it:.4g} Hz, {1 / it:.4g} s" for mode, it in enumerate(found.frequencies, 1)]
        titles += [f"Buckling mode {mode}: at {it.factor:.4g} × the loads" for mode, it in enumerate(found.buckling, 1)]
        shapes |= dict(enumerate(titles))
        self.shape.offer(shapes, self.shape.value if self.shape.value in shapes else None)
        names = {name: name for name in self._frame.response_dimensions if name in found.histories}
        self.history.offer(
            names,
            next((it for it in (self.history.value, "roof_displacement_x", "roof_displacement") if it in names), None),
        )
        self._draw()
        self._plot_load_path(found)
        self._plot_capacity(found)
        self._plot_n2(found)
        self._plot_history()
        self._plot_drifts(found)
        self._list(found)
        kind = self._frame.procedure.kind
        shown = (
            kind == "limit_load",
            kind == "pushover",
            self._frame.has_n2_target,
            kind == "time_history",
            "max_drift" in self.project.dimensions,
            True,
        )
        for position, applies in enumerate(shown):
            self.tabs.setTabVisible(position, applies)
        if self.property("kind") != kind:
            self.setProperty("kind", kind)
            self.tabs.setCurrentIndex(shown.index(True))

    def _draw(self) -> None:
        drawing, found, mode = (
            replace(structure_drawing(self.project), loaded_members=[]),
            self.behaviour,
            self.shape.value,
        )
        if found and mode is not None:
            shapes = [*found.shapes, *(buckling.shape for buckling in found.buckling)]
            drawing = replace(bent(drawing, shapes[mode]), is_to_scale=False)
        elif found and found.state and found.state.deflections is not None and found.ductility is not None:
            yielded = [name for name, ratio in zip(drawing.members, found.ductility, strict=True) if ratio >= 1]
            wireframe = Wireframe(replace(drawing, groups={"Yielded": yielded}))
            self.view.show_wireframe(wireframe, Shown(True, found.state.deflections), animation=found.state.animation)
            return
        self.view.show_drawing(drawing, on_deformed=True)

    def _plot_load_path(self, found: Behaviour) -> None:
        plot, colours = self.plots["Load path"], theme.colours
        plot.begin("Greatest displacement [mm]", "Load factor")
        if found.load_factors is not None:
            plot.line("Path", 1e3 * found.abscissae, found.load_factors, colours.accent)
            if limit := found.responses.get("load_factor"):
                plot.marker(f"Limit load: {limit:.4g} × the loads", colours.error, y=limit)

    def _plot_capacity(self, found: Behaviour) -> None:
        plot, colours = self.plots["Capacity curve"], theme.colours
        plot.begin("Roof displacement [mm]", "Base shear [kN]")
        if found.capacity is not None:
            plot.line("Capacity", 1e3 * found.abscissae, found.capacity / 1e3, colours.accent)
            if found.target:
                shear = np.interp(found.target.roof, found.abscissae, found.capacity)
                title = f"N2 target: {1e3 * found.target.roof:.4g} mm, {shear / 1e3:.0f} kN"
                plot.points(title, [1e3 * found.target.roof], [shear / 1e3], colours.error, 11)

    def _plot_n2(self, found: Behaviour) -> None:
        plot, colours, target = self.plots["N2 diagram"], theme.colours, found.target
        plot.begin("Spectral displacement [mm]", "Spectral acceleration [g]")
        if target and found.capacity is not None:
            weight, reach = target.mass * GRAVITY, 1e3 * target.roof / target.participation
            periods, accelerations = target.spectrum
            plot.line(
                "Elastic demand",
                1e3 * accelerations * (periods / (2 * np.pi)) ** 2,
                accelerations / GRAVITY,
                colours.of_series(2),
            )
            plot.line(
                "Capacity",
                1e3 * found.abscissae / target.participation,
                found.capacity / target.participation / weight,
                colours.accent,
            )
            yielding, strength = 1e3 * target.yield_displacement, target.yield_force / weight
            plot.line(
                f"Idealised, T* = {target.period:.3f} s",
                [0, yielding, max(reach, yielding)],
                [0, strength, strength],
                colours.text,
                1.2,
            )
            plot.marker(f"Target dt* = {reach:.4g} mm", colours.error, x=reach)
            plot.canvas.setXRange(0, 2.5 * reach)

    def _plot_history(self) -> None:
        plot, name = self.plots["Histories"], self.history.value
        own = usual_unit(self.project.dimensions[name]) if name else unit("")
        plot.begin("Time [s]", own.titled(name or "Response"))
        if self.behaviour and name:
            values = self.behaviour.histories[name]
            peak = own.show(np.fmax.reduce(np.abs(values)), 4)
            plot.line(f"Peak {peak}", self.behaviour.abscissae, values / own.factor, theme.colours.accent, 1)

    def _plot_drifts(self, found: Behaviour) -> None:
        plot, storeys = self.plots["Drift profile"], np.arange(1, self._frame.storey_count + 1)
        plot.begin("Drift ratio [%]", "Storey")
        plot.name_ticks("left", {float(storey): str(storey) for storey in storeys[:: 1 + storeys.size // 20]})
        if largest := found.responses.get("max_drift"):
            drifts = np.array([found.responses[f"drift_{storey}"] for storey in storeys])
            title = f"Greatest: 1/{1 / largest:.0f} in storey {drifts.argmax() + 1}"
            plot.line(title, 100 * drifts.repeat(2), (storeys[:, None] + [-0.5, 0.5]).ravel(), theme.colours.accent)
            plot.canvas.setXRange(0, 110 * largest, padding=0)

    def _list(self, found: Behaviour) -> None:
        rows = [
            (name, usual_unit(self.project.dimensions[name]).show(value)) for name, value in found.responses.items()
        ]
        rows += [
            (f"Elastic critical load factor {mode}", f"{it.factor:.5g}") for mode, it in enumerate(found.buckling, 1)
        ]
        self.table.fill(("Response", "At the means"), [*rows, *(_n2_figures(found.target) if found.target else ())])


def _n2_figures(target: Target) -> list[tuple[str, str]]:
    figures = {
        "N2: participation Γ": (target.participation, ""),
        "N2: mass m*": (target.mass, "t"),
        "N2: yield force Fy*": (target.yield_force, "kN"),
        "N2: yield displacement dy*": (target.yield_displacement, "mm"),
        "N2: period T*": (target.period, "s"),
    }
    return [(title, unit(symbol).show(value)) for title, (value, symbol) in figures.items()]
