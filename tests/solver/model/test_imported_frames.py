"""Making an imported frame random, giving it bars, letting it yield, and revising it."""

import numpy as np
import pytest

from solver import InputError, load_project, save_project
from solver.assessment.audit.imported import import_doubts
from solver.assessment.checks.findings import has_errors
from solver.assessment.checks.readiness import model_findings
from solver.model.editing.edits import with_tables, without_records
from solver.model.editing.imported_members import bare_members, elastic_sections, with_bars, with_yielding
from solver.model.editing.library import ANY_CONCRETE, CONCRETE, IMPOSED, LASTING, LIBRARY, PERMANENT
from solver.model.editing.random_frame import cases_in_combination, suggested_plan, with_plan
from solver.model.structure.load_cases import LoadCase, combinations
from tests.imported_office import BARS, imported_office, random_office

ONE_SECTION = ('SECTION "C40"', 'SECTION "B50"'), ("PROPMODI22 0.7 PROPMODI33 0.7", "PROPMODI33 0.35")
ON_B1 = 'LINELOAD "B1" "Roof" TYPE "UNIFF" DIR "GRAV" LC "Office" FVAL 12'


def named(project, table):
    return {row.name: row for row in project.structure.rows(table)}


def test_cases_of_one_action_lead_together():
    cases = [
        LoadCase(name="shop", kind="imposed", factor="Q", accompanying="q", action="Imposed"),
        LoadCase(name="flat", kind="imposed", factor="Q", accompanying="q", action="Imposed"),
        LoadCase(name="pressure", kind="wind", factor="W", accompanying="w", action="West"),
        LoadCase(name="suction", kind="wind", factor="W", accompanying="w", action="West"),
        LoadCase(name="East", kind="wind", factor="W", accompanying="w"),
    ]
    assert {it.title: it.factors for it in combinations(cases, is_static=True)} == {
        "Imposed leads, with West": {"shop": "Q", "flat": "Q", "pressure": "w", "suction": "w"},
        "Imposed leads, with East": {"shop": "Q", "flat": "Q", "East": "w"},
        "West leads": {"shop": "q", "flat": "q", "pressure": "W", "suction": "W"},
        "East leads": {"shop": "q", "flat": "q", "East": "W"},
    }


def test_the_models_that_fill_gaps_lie_on_the_safe_side():
    def at(title, nominal, scores):
        return LIBRARY[title].variable(title, "x", nominal, LIBRARY[title].symbol).marginal.from_normal(scores)

    upward = np.linspace(1, 3.5, 6)
    assert (at(LASTING, 1, upward) >= np.maximum(at(PERMANENT, 1, upward), at(IMPOSED, 1, upward))).all()
    for grade in (25e6, 35e6, 45e6):
        assert (at(ANY_CONCRETE, grade, -upward) < at(CONCRETE, grade, -upward)).all()


def test_one_step_makes_it_ready_and_a_second_changes_nothing(tmp_path):
    project = random_office(tmp_path)
    assert {it.name: it.nominal for it in project.variables} == {
        **{"fc_30": 30e6, "fs_500": 500e6},
        **dict.fromkeys(("theta_E", "G", "Q", "Q_sustained", "theta_M", "theta_V"), 1),
    }
    factors, _, _ = (it.factors for it in project.structure.combinations)  # on all spans, the odd and the even
    assert factors["Office"] == factors["<b>Archive</b>"] == "theta_E*Q"
    assert [(it.method, it.target) for it in project.analyses] == [("by_member", "en1990_rc2_50")]
    assert project.basis == "50 years" and not has_errors(model_findings(project)) and not import_doubts(project)
    assert with_plan(project, suggested_plan(project)) == project


def test_p_delta_is_switched_on_also_where_the_engineer_has_made_variables_first(tmp_path):
    project = imported_office(tmp_path).changed(variables=[{"name": "own", "mean": 1, "std": 0.1}])
    assert not any(member.p_delta for member in project.structure.members)
    assert all(member.p_delta for member in with_plan(project, suggested_plan(project)).structure.members)


def test_a_load_of_no_kind_is_never_guessed_unless_it_is_a_weight(tmp_path):
    other = ('"Office" TYPE "Live"', '"Office" TYPE "Other"')
    assert suggested_plan(imported_office(tmp_path, other)).cases["Office"].model == "permanent"
    project = imported_office(tmp_path, other, ('DIR "GRAV" LC "Office"', 'DIR "X" LC "Office"'))
    with pytest.raises(InputError, match='what kind of load "Office" is'):
        with_plan(project, suggested_plan(project))


def test_a_combination_gives_the_factors_and_what_it_lacks_is_a_doubt(tmp_path):
    project = imported_office(tmp_path)
    plan = suggested_plan(project)
    plan.cases, plan.has_model_factor = cases_in_combination(project.structure, "ULS"), False
    project = with_plan(project, plan)
    assert [case.factor for case in project.structure.load_cases] == ["1.35*G", "1.35*G", "1.5*Q", 0]
    assert [(it.kind, it.places) for it in import_doubts(project)] == [("reduced_load", ("<b>Archive</b>",))]


def test_bars_by_group_copy_a_shared_section_which_follows_the_file(tmp_path):
    project = imported_office(tmp_path, *ONE_SECTION)
    beams, columns = bare_members(project.structure)
    project = with_bars(project, [beams], BARS.changed(rebar=None))
    assert bare_members(project.structure) == [columns]
    project = imported_office(tmp_path, *ONE_SECTION, ("D 0.5 B 0.3", "D 0.4 B 0.3"), into=project)
    section = named(project, "sections")[named(project, "members")["B1 Roof"].section]
    assert (section.depth, section.top_bars, section.top_steel) == (0.4, "3x20", pytest.approx(942e-6, rel=1e-3))


def test_bars_that_come_late_bring_their_checks_and_their_variable(tmp_path):
    project = imported_office(tmp_path, ('SECTION "C40"', 'SECTION "B50"'))
    project = with_tables(with_plan(project, suggested_plan(project)), member_checks=[{"name": "a", "kind": "drift"}])
    project = with_bars(project, bare_members(project.structure), BARS.changed(rebar=None))
    assert [it.kind for it in project.structure.member_checks] == ["drift", "concrete_bending", "concrete_shear"]
    assert named(project, "materials")["Bars 500"].strength == "fs_500"


def test_what_cannot_yield_stays_elastic_and_cracked(tmp_path):
    project = imported_office(tmp_path)
    project = with_yielding(with_plan(project, suggested_plan(project)))
    assert not has_errors(model_findings(project)) and list(elastic_sections(project.structure).values()) == [False]
    project = imported_office(tmp_path, ("PROPMODI33 0.7", "PROPMODI33 0.6"), ("FC 30000", "FC 25000"), into=project)
    materials, sections = named(project, "materials"), named(project, "sections")
    made = [sections[named(project, "members")[name].section] for name in ("C1 Roof", "B1 Roof")]
    assert [(materials[it.material].kind, materials[it.material].strength, it.strong_factor) for it in made] == [
        ("concrete", "fc_25", 1),
        ("elastic_concrete", "fc_25", 0.35),
    ]


def test_for_a_pushover_the_checks_and_the_target_are_those_of_earthquakes(tmp_path):
    project = with_yielding(random_office(tmp_path))
    project = with_tables(project, procedure=[project.structure.procedure.changed(kind="pushover")])
    project = with_plan(project, suggested_plan(project))
    assert [check.kind for check in project.structure.member_checks] == ["chord_rotation", "cyclic_shear"]
    assert (project.basis, project.analyses[0].target) == ("earthquake", "asce7_ii")
    assert "theta_M" not in project.variable_dimensions and not has_errors(model_findings(project))


def test_the_same_file_again_changes_nothing(tmp_path):
    project = random_office(tmp_path).changed(set_aside=[{"kind": "floors", "reason": "A slab"}])
    save_project(project, tmp_path / "a.betaframe")
    again = imported_office(tmp_path, into=load_project(tmp_path / "a.betaframe"))
    assert again.digest() == project.digest() and again.set_aside == project.set_aside
    assert again.structure.origin.changes == ("The model is as it was.",)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (("D 0.5 B 0.3", "D 0.6 B 0.3"), "Sections, 1 changed"),
        (("FC 30000", "FC 20000"), "its strength is fc_20, not fc_30"),
        ((ON_B1, ON_B1.replace("12", "15")), "Member loads, 1 changed: at B1 Roof"),
        (('POINT "3" 6 5', 'POINT "3" 7 5'), "Nodes, 3 changed"),
        (('LINE "B4" BEAM "4" "1"', 'LINE "B4" BEAM "4" "2"'), "Members, 2 changed: B4 First and B4 Roof"),
    ],
)
def test_revising_gives_what_a_fresh_start_would(tmp_path, change, told):
    revised, fresh = imported_office(tmp_path, change, into=random_office(tmp_path)), random_office(tmp_path, change)
    for table in revised.structure.tables:
        assert set(revised.structure.rows(table)) == set(fresh.structure.rows(table))
    assert set(revised.variables) == set(fresh.variables) and revised.analyses == fresh.analyses
    assert told in " ".join(revised.structure.origin.changes) and not import_doubts(revised)


def test_a_formula_of_the_engineers_stays_and_is_a_doubt_through_later_revisions(tmp_path):
    project = random_office(tmp_path)
    cores = [it.changed(mean=45e6) if it.name == "fc_30" else it for it in project.variables]
    project = project.changed(variables=cores)
    for _ in range(2):
        project = imported_office(tmp_path, ("FC 30000", "FC 20000"), into=project)
        (doubt,) = import_doubts(project)
        assert (
            doubt.kind == "revision"
            and 'strength from 30000000 to 20000000 (SI units), and it is still "fc_30"' in doubt.text
        )


def test_a_load_that_becomes_of_another_kind_is_a_doubt(tmp_path):
    change = ('"Dead" TYPE "Dead"', '"Dead" TYPE "Live"')
    assert "revision" in [
        it.kind for it in import_doubts(imported_office(tmp_path, change, into=random_office(tmp_path)))
    ]


def test_a_member_that_loses_the_bars_given_to_it_is_a_doubt(tmp_path):
    change = ('"B1" "Roof" SECTION "B50"', '"B1" "Roof" SECTION "C40"')
    (conflict,) = imported_office(tmp_path, change, into=random_office(tmp_path)).structure.origin.conflicts
    assert conflict.startswith('Member "B1 Roof": its section is now')


def test_a_deleted_member_stays_deleted_and_an_added_one_stays(tmp_path):
    project = random_office(tmp_path)
    members = project.structure.members
    brace = members[0].changed(name="Brace", end=named(project, "members")["C2 First"].end)
    project = without_records(with_tables(project, members=[*members, brace]), "members", [len(members) - 1])
    revised = imported_office(tmp_path, ("D 0.4 B 0.4", "D 0.45 B 0.4"), into=project)
    assert revised.structure.members == project.structure.members and not revised.structure.origin.conflicts


def test_reasons_stay_only_where_nothing_changed(tmp_path):
    reasons = [
        {"kind": "unchecked", "places": ["B1 Roof", "C1 Roof"], "reason": "By hand"},
        {"kind": "floors", "reason": "Anywhere"},
        {"kind": "load_pattern", "places": ["Load case Office"], "reason": "One span"},
    ]
    revised = imported_office(
        tmp_path, ("D 0.5 B 0.3", "D 0.3 B 0.3"), into=random_office(tmp_path).changed(set_aside=reasons)
    )
    assert [reason.places for reason in revised.set_aside] == [("C1 Roof",)]
    assert sum("stands again" in change for change in revised.structure.origin.changes) == 3
