"""A calculation that chooses a size for each sample, however it does so, and those that only look like one."""

import math

import pytest

from solver import run_analysis
from solver.assessment.audit.remedies import remedy_of
from solver.assessment.verdict import verdict
from solver.model.project import Project
from tests.shaken_frames import small_frame
from tests.solver.workbook.test_as_model import BETA, TIE, tie
from tests.support import agrees
from tests.workbooks import xlsx

# The tie of 300 kN under 150 kN has a β of 3.29, which misses this target.
COUNTED = {"name": "Run", "method": "monte_carlo", "samples": 400_000, "target": "own", "target_beta": 3.6}
PF = math.erfc(BETA / math.sqrt(2)) / 2
# From which load each bar is taken, its name, and its area over the built one's.
BARS = {"E1": 0, "F1": "M16", "G1": 1, "E2": 170, "F2": "M20", "G2": 1.5, "E3": 250, "F3": "M24", "G3": 2.2}
SIZED = TIE | BARS | {"B3": "=B2/(B1*C1)"}
LOGNORMAL = {"distribution": "lognormal", "cov": 0.15}


def on_a_sheet(g, loads=("S",), **steps):
    variables = [{"name": "R", "mean": 300, **LOGNORMAL}]
    variables += [{"name": name, "mean": 150 / len(loads), **LOGNORMAL} for name in loads]
    definitions = [{"name": name, "formula": text} for name, text in steps.items()]
    states = [{"name": "Yield", "g": g}]
    return Project.create(variables=variables, definitions=definitions, limit_states=states, analyses=[COUNTED])


def doubted(project):
    return [(doubt.kind, *doubt.places) for doubt in run_analysis(project, "Run").doubts]


def test_a_size_that_is_looked_up_would_meet_the_target_and_once_held_does_not():
    project = tie(xlsx(SIZED | {"C1": ("=VLOOKUP(B2,E1:G3,3)", 1), "B3": ("=B2/(B1*C1)", 0.5)}), COUNTED)
    result = run_analysis(project, "Run")
    (doubt,) = result.doubts
    assert (doubt.kind, doubt.places) == ("redesign", ("Calc!C1",))
    assert verdict(project, result.changed(doubts=[])).outcome == "met"
    assert verdict(project, result).outcome == "undecided"
    assert verdict(project, result.changed(doubts=[], revision=3)) is None

    held = remedy_of(project, project.analyses[0], doubt).edit()
    result = run_analysis(held, "Run")
    assert not result.doubts and agrees(result, PF) and verdict(held, result).outcome == "not met"


@pytest.mark.parametrize(
    ("cells", "place"),
    [
        ({"C1": "=IF(B2>170,1.5,1)"}, "C1"),
        ({"C1": "=INT(B2/170)+1"}, "C1"),
        ({"C1": "=INDEX(G1:G3,MATCH(B2,E1:E3))"}, "C1"),
        ({"C1": "=IF(B1<260,1.5,1)"}, "C1"),  # by the strength
        ({"C2": "=LOOKUP(B2,E1:E3,F1:F3)", "C1": "=VLOOKUP(C2,F1:G3,2,FALSE)"}, "C2"),  # by its name
        ({"C2": "=B2-170", "C1": "=IF(C2>0,1.5,1)"}, "C1"),  # what passes through zero there does not jump
        ({"C2": "=ROUND(B2,-1)", "C1": "=IF(B2>172,1.5,1)", "B3": "=C2/(B1*C1)"}, "C1"),
        ({"B3": "=B2/(B1*LOOKUP(B2,E1:E3,G1:G3))"}, "B3"),
    ],
)
def test_every_way_to_choose_a_size_is_traced_to_its_cell(cells, place):
    assert doubted(tie(xlsx(SIZED | cells), COUNTED | {"samples": 1000})) == [("redesign", f"Calc!{place}")]


def test_a_rounded_size_is_doubted_once():
    assert doubted(tie(xlsx(SIZED | {"C1": "=CEILING(B2/160,0.25)"}), COUNTED)) == [("redesign", "Calc!C1")]


@pytest.mark.parametrize(
    "cells",
    [
        {"C1": "=LOOKUP(B1,E1:E3,G1:G3)"},  # a coefficient that grows with the strength, as bearing factors do
        {"C1": "=IF(B2>170,0.8,1)"},  # a penalty
        {"C1": "=IF(B2>170,B2/170,1)^0.5"},  # branches that meet
        {"C1": "=IF(ABS(B2-200)<5,0.1,1)"},  # a dip
        {"B3": "=ROUND(B2,0)/ROUND(B1,0)"},
        {"B3": "=ROUND(B2/B1,2)"},
    ],
)
def test_steps_that_undo_nothing_raise_no_doubt(cells):
    assert not doubted(tie(xlsx(SIZED | cells), COUNTED | {"samples": 1000}))


def test_on_the_calculation_sheet_it_is_traced_to_its_step():
    project = on_a_sheet("R*A - S", needed="S/160", bars="ceil(4*needed)", A="bars/4")
    (doubt,) = run_analysis(project, "Run").doubts
    remedy = remedy_of(project, project.analyses[0], doubt)
    assert (doubt.kind, doubt.places, remedy.table, remedy.row) == ("redesign", ("bars",), "definitions", 1)
    assert doubted(on_a_sheet("R*if(S > 170, 1.5, 1) - S")) == [("redesign", "Yield")]
    assert doubted(on_a_sheet("if(R > 0, R*ceil(S/170) - S, 0)")) == [("redesign", "Yield")]
    assert not doubted(on_a_sheet("R*A - S", A="ceil(150/160)"))


def test_it_is_found_where_no_load_alone_reaches_the_next_size():
    loads = [f"S{number}" for number in range(20)]
    project = on_a_sheet("R*A - 1.8*S", loads, S="+".join(loads), A="if(S > 163, 1.5, 1)")
    narrow = project.changed(variables=[project.variables[0].changed(cov=0.02), *project.variables[1:]])
    assert doubted(narrow) == [("redesign", "A")]


def test_it_is_found_in_a_formula_of_a_project_that_also_has_a_random_motion():
    frame, sheet = small_frame("stochastic"), on_a_sheet("R*A - S", A="if(S > 170, 1.5, 1)")
    project = sheet.changed(structure=frame.structure, variables=[*frame.variables, *sheet.variables])
    assert ("redesign", "A") in doubted(project.changed(analyses=[COUNTED | {"samples": 100}]))
