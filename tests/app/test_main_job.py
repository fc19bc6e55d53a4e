"""From nothing to a saved failure probability, by clicks and keys."""

from scipy.stats import norm

from tests.support import TRUSS_PF, agrees

VARIABLES = "Name\tDistribution\tMean\tCoV\tUnit\n" + "".join(
    [
        *(f"{name}\tLognormal\t210\t0.1\tGPa\n" for name in ("E1", "E2")),
        "A1\tLognormal\t2000\t0.1\tmm2\nA2\tLognormal\t1000\t0.1\tmm2\n",
        *(f"P{number}\tGumbel\t50\t15%\tkN\n" for number in range(1, 7)),
    ]
)


def test_build_run_save_and_reopen_the_truss(start, awkward_folder):
    user = start()
    user.click("New project")
    user.go("variables")
    user.paste(VARIABLES)

    def generate(dialog):
        for field, text in {"chord_modulus": "E1", "chord_area": "A1", "web_modulus": "E2", "web_area": "A2"}.items():
            user.type(field, text)
        user.click("Create")

    structure = user.go("structure")
    with user.answering(generate):
        user.click("Generate a truss…")
    user.tab("Loads")
    for row in range(6):
        user.enter("loads", row, "Fy [kN]", f"-P{row + 1}")
    assert user.read(structure.at_means, 0, "At the means") == "77.836 mm"

    user.go("limit_states")
    user.click("Add limit state")
    user.type("limit", "100")
    user.type("limit", "120")
    assert user.sees("g = 42.164 mm")
    assert agrees(user.run(), TRUSS_PF)  # by Automatic, the default
    user.go("analysis", "Automatic")
    user.choose("method", "Subset Simulation")
    subset = user.run()
    assert agrees(subset, TRUSS_PF)
    assert user.sees(f"β = {subset.beta:.2f}")

    user.add_analysis("Monte Carlo")
    user.type("samples", "400,000")
    direct = user.run()
    assert direct.evaluations == 400_000
    assert agrees(direct, TRUSS_PF)

    path = awkward_folder / "truss.betaframe"
    with user.answering(user.with_file(path.with_suffix(""))):
        user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    user.window.close()

    again = start()
    with again.answering(again.with_file(path)):
        again.click("Open…")
    assert again.project == user.project
    assert again.sees(f"β = {subset.beta:.2f}")
    assert not again.sees("Out of date")
    assert again.page.export.isEnabled()


def test_the_example_runs_untouched_and_ages_with_an_edit(user):
    user.click("23-bar truss")
    assert user.document.path is None
    assert agrees(user.run(), TRUSS_PF)
    result = user.document.place
    user.go("variables")
    user.enter("variables", 4, "Mean", "55")
    user.go(*result)
    assert user.sees("Out of date")
    user.press("Ctrl+Z")
    assert user.read("variables", 4, "Mean") == "50"
    user.go(*result)
    assert not user.sees("Out of date")


def test_a_formula_project(user):
    user.click("New project")
    user.go("variables")
    for row, (name, mean, std) in enumerate([("R", "300", "30"), ("S", "150", "40")]):
        user.click("Add variable")
        for title, text in {"Name": name, "Mean": mean, "Std. dev.": std, "Unit": "kN"}.items():
            user.enter("variables", row, title, text)
    editor = user.go("limit_states").lists["limit_states"].formula
    user.click("Add limit state")
    user.type(editor, "R - S - 25[kN]", enter=False)
    assert agrees(user.run(), norm.sf(2.5))
