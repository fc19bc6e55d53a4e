"""Checks of a structure: its names first, then its numbers, then its stability."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from solver.checks import frame, truss
from solver.checks.findings import Finding
from solver.checks.parts import name_findings, nothing_there, size_findings
from solver.project.project import Project
from solver.project.variables import Variable
from solver.structure.frame import Frame
from solver.structure.truss import Truss


def structure_findings(project: Project) -> list[Finding]:
    return list(_findings(project.structure, project.variables)) if project.structure else []


@lru_cache(maxsize=8)
def _findings(structure: Truss | Frame, variables: tuple[Variable, ...]) -> tuple[Finding, ...]:
    """Each stage runs only if those before it found no error."""
    project = Project(variables=variables)
    stages: list[Callable[[], Iterable[Finding]]] = [
        partial(nothing_there, structure, "bars" if isinstance(structure, Truss) else "members"),
        partial(name_findings, project, structure),
        partial(size_findings, project, structure),
    ]
    if isinstance(structure, Truss):
        stages += [
            partial(it, structure, project.means()) for it in (truss.geometry_findings, truss.stability_findings)
        ]
    else:
        checks = (frame.part_findings, frame.geometry_findings, frame.stability_findings)
        stages += [partial(it, structure, project.means()) for it in checks]
    findings: list[Finding] = []
    for stage in stages:
        findings += stage()
        if any(finding.severity == "error" for finding in findings):
            break
    return tuple(findings)
