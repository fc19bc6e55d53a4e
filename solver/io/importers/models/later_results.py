"""The source program's results, given to a frame that is imported already."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.core.errors import InputError, listed, quoted
from solver.io.importers.models.source import SourceResults
from solver.model.editing.edits import frame_in
from solver.model.project import Project
from solver.model.structure.frame import Frame
from solver.model.structure.origin import MAX_COMPARED, MAX_PERIODS, SourceForces


class Taken(NamedTuple):
    """The project with the results, and what was and was not taken, in sentences."""

    project: Project
    news: str


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def members_by_source_name(frame: Frame) -> dict[str, list[str]]:
    """The parts of a member that was cut end in /1, /2 and so on."""
    parts = defaultdict(list)
    for member in frame.members:
        parts[_key(re.sub(r"/\d+$", "", member.name))].append(member.name)
    return parts | {_key(member.name): [member.name] for member in frame.members}


def with_source_results(project: Project, results: SourceResults) -> Taken:
    """They take the place of those known of the same things. Raises `InputError` if none is of this model."""
    frame = frame_in(project)
    origin, members = frame.origin, members_by_source_name(frame)
    assert origin is not None
    names = {_key(pattern.name): pattern.name for pattern in origin.patterns}
    reactions = {
        names[_key(name)]: (np.array(origin.axes) @ force).tolist()
        for name, force in results.reactions.items()
        if _key(name) in names
    }
    of_patterns = [forces for forces in results.member_forces if _key(forces.pattern) in names]
    forces = [
        SourceForces.create(
            pattern=names[_key(pattern)], members=members[_key(member)], axial=axial, strong_moment=moment
        )
        for pattern, member, axial, moment in of_patterns
        if _key(member) in members
    ]
    periods = [period for period in results.periods if period > 0][:MAX_PERIODS]
    counts = {"periods": len(periods), "reactions": len(reactions), "member forces": len(forces)}
    news = (
        [f"Taken: {listed(taken)}."]
        if (taken := [f"{n:,} {what[: -(n == 1) or None]}" for what, n in counts.items() if n])
        else []
    )
    cases = dict.fromkeys([*results.reactions, *(forces.pattern for forces in results.member_forces)])
    if unknown := [quoted(name) for name in cases if _key(name) not in names]:
        news.append(f"No pattern with loads is called {listed(unknown)}.")
    if unknown := list(dict.fromkeys(quoted(it.member) for it in of_patterns if _key(it.member) not in members)):
        news.append(f"No member is called {listed(unknown)}.")
    if not taken:
        raise InputError(" ".join([*news, "None of these results is of this model. Check that they belong to it."]))
    known = {(it.pattern, it.members): it for it in (*origin.member_forces, *forces)}
    greatest = sorted(known.values(), key=lambda it: -abs(it.axial) - abs(it.strong_moment))
    if len(greatest) > MAX_COMPARED:
        news.append(f"The greatest {MAX_COMPARED:,} member forces are kept.")
    origin = origin.changed(
        periods=periods or origin.periods,
        patterns=[it.changed(reaction=reactions.get(it.name, it.reaction)) for it in origin.patterns],
        member_forces=greatest[:MAX_COMPARED],
    )
    return Taken(project.changed(structure=frame.changed(origin=origin)), " ".join(news))


def without_source_results(project: Project) -> Project:
    """As if none had been known."""
    frame = frame_in(project)
    assert frame.origin is not None
    patterns = [pattern.changed(reaction=None) for pattern in frame.origin.patterns]
    return project.changed(
        structure=frame.changed(origin=frame.origin.changed(periods=(), patterns=patterns, member_forces=()))
    )
