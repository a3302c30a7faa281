"""The reports of a terse model, from the run to the words. Every figure follows by hand from the data.

Towns need 6 in period 1 and 12 in period 2. A small depot takes 6 and costs 10 a period, a large one 12 and 15, and B
is 4 a period dearer than A. A unit emits 5 through A and 1 through B, and a unit short costs 9 and emits 9.
The cheapest plan is A, small and then large: cost 25, co2 90. The same at B costs 33 and emits 18.
"""

import shutil

import pytest
from openpyxl import load_workbook

import clsc
from clsc.report import print_result, report_of

MODEL = """set J; set I; set S; set T ordered; param d {I, T}; param f {S}; param q {S}; param w {J}; param e {J};
param p default 9; param up {J} default 1;
var x {J, I, T} >= 0; var u {I, T} >= 0;
var y {J, S, T} binary;
# EUR
minimize cost: sum {j in J, s in S, t in T} (f[s] + w[j]) * y[j,s,t] + sum {i in I, t in T} p * u[i,t];
# emissions (kg)
minimize co2: sum {j in J, i in I, t in T} e[j] * x[j,i,t] + sum {i in I, t in T} 9 * u[i,t];
s.t. dem {i in I, t in T}: sum {j in J} x[j,i,t] + u[i,t] = d[i,t];
s.t. cap {j in J, t in T}: sum {i in I} x[j,i,t] <= sum {s in S} up[j] * q[s] * y[j,s,t];
s.t. one {j in J, t in T}: sum {s in S} y[j,s,t] <= 1;
data; set I := D1 D2; set T := 1 2; param: J: w e := A 0 5 B 4 1; param: S: f q := S 10 6 L 15 12;
param d: 1 2 := D1 2 4 D2 4 8;"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    (model := folder / "m.mod").write_text(MODEL)
    (today := folder / "y.csv").write_text("J,S,T,y\nA,L,1,1\nA,L,2,1\n")
    ways = {
        "front": {"exact": True, "weights": (1, 2)},
        "cheap": {"objectives": "cost"},
        "more": {"objectives": "cost", "overrides": ["d*=1.125"]},
        "today": {"objectives": "cost", "design": today},
    }
    return model, {name: clsc.run(model, workers=1, out=folder / name, **options) for name, options in ways.items()}


def lead(result):
    return dict(report_of(result).lead)


def test_the_lead_says_what_to_build_and_what_it_buys(runs):
    said = lead(clsc.load(runs[1]["front"].folder))
    assert said["Recommended"].endswith("Against the cheapest plan (point 1), it has 32% more cost for 80% less co2.")
    assert said["Sites of y (1 of 2)"] == "B (S in period 1, L from 2)"


def test_a_plan_is_a_table_of_places_by_period(runs):
    plan = load_workbook(runs[1]["more"].folder / "results.xlsx")["Plan"]
    assert list(plan.values)[4] == ("y", "A", "L", 6.75, 12, 0.5625, "L", 12, 12, 1)


def test_a_changed_run_says_so_and_owns_up_to_its_shortage(runs):
    report = report_of(runs[1]["more"])
    assert report.title.endswith(", with d*=1.125")
    assert dict(report.lead)["Shortage or outside supply"].startswith("u makes up 1.5 of the 20.25 that dem requires")


def test_design_labels_give_way_to_places_of_those_names(runs):
    result = runs[1]["front"]
    assert report_of(result).brief["design"].values[0] == "#1"
    assert result.front["design"][0] == load_workbook(result.folder / "results.xlsx")["Front"]["F2"].value == "D1"


def test_two_plans_are_compared_in_their_data_objectives_sites_and_flows(runs, tmp_path, capsys):
    comparison = clsc.compare(runs[1]["cheap"].folder, runs[1]["more"].folder, out=tmp_path)
    assert comparison.differences.to_numpy().tolist() == [["more", "d", "+12.5% in all 4 entries"]]
    # Large in both periods, and 1.5 short in the second: 30 + 13.5. B beside A would cost 0.5 more than that.
    assert "It changes y[A] (S in period 1, L from 2 → L)." in lead(comparison)["more"]
    tables = {part.title: part for part in report_of(comparison).printed()}
    assert ("cost", "total", "25", "43.5", "+18.5", "+74.0%") in tables["Objectives"].texts()
    assert ("cost", "y", "25", "30", "+5", "+20.0%") in tables["Objectives"].texts()
    assert ("all of x", "18", "18.75", "+0.75", "+4.2%") in tables["Largest changes in flow"].texts()
    print_result(comparison)
    assert "error" not in capsys.readouterr().out.lower().replace(str(tmp_path).lower(), "")


def sites_compared(*folders):
    return next(part for part in report_of(clsc.compare(*folders)).parts(full=False) if part.title == "Sites").texts()


def test_a_run_without_a_network_names_its_sites_as_the_other_does(runs, tmp_path):
    old, new = shutil.copytree(runs[1]["cheap"].folder, tmp_path / "old"), runs[1]["more"].folder
    (old / "network.json").unlink()  # version 0.1.0 wrote none
    assert sites_compared(old, new) == [("differs", "y", "A", "S L", "L")]
    assert "It changes y[A] (L → S in period 1, L from 2)." in lead(clsc.compare(new, old))["old"]


def test_plans_of_models_with_other_sites_are_compared(runs, write):
    clsc.run(write("z.mod", MODEL.replace("var y", "var z").replace("y[", "z[")), objectives="cost", out="z")
    assert sorted(sites_compared(runs[1]["cheap"].folder, "z")) == [
        ("differs", "y", "A", "S L", ""),
        ("differs", "z", "A", "", "S L"),
    ]


def test_a_shorter_horizon_shows_in_the_sites_whichever_run_is_first(runs, write):
    # With a need of 12 in each of three periods, A is large throughout, as it is in the two periods of `today`.
    text = MODEL.replace("T := 1 2", "T := 1 2 3").replace("1 2 := D1 2 4 D2 4 8", "1 2 3 := D1 4 4 4 D2 8 8 8")
    clsc.run(write("long.mod", text), objectives="cost", out="long")
    assert sites_compared(runs[1]["today"].folder, "long") == [("differs", "y", "A", "L L ·", "L")]
    assert "It changes y[A] (L → L in periods 1 to 2)." in lead(clsc.compare("long", runs[1]["today"].folder))["today"]


def test_hedges_with_other_first_stages_are_other_problems(runs):
    for name, first_stage in (("sites", ()), ("flows", "y,x")):
        clsc.hedge(runs[0], vary="d*=0.5,1", objectives="cost", first_stage=first_stage, workers=1, out=name)
    assert clsc.compare("sites", "flows").differences.to_numpy().tolist() == [["flows", "--first-stage", "none → y,x"]]


def test_a_sweep_keeps_a_place_whose_name_has_a_comma(write):
    # Half the need fits a small depot in both periods.
    model = write("m.mod", MODEL.replace(":= A 0", ":= 'Paris, FR' 0"))
    said = lead(clsc.sweep(model, vary="d*=0.5,1", objectives="cost", workers=1))["Design"]
    assert said.endswith("In d*=0.5 it changes y[Paris, FR] (S in period 1, L from 2 → S).")


def test_a_plan_is_measured_against_a_front(runs, tmp_path, visit):
    comparison = clsc.compare(runs[1]["today"].folder, runs[1]["front"].folder, out=tmp_path)
    # Today costs 30 and emits 90. For no more than 30, B serves period 1 (co2 66) or period 2 (co2 42), at 29.
    assert comparison.gains[["objective", "value", "best", "gain"]].to_numpy().tolist() == [
        ["cost", 30, 25, 5],
        ["co2", 90, 42, 48],
    ]
    page = visit(tmp_path / "comparison.html")
    assert {"today", "gain at no loss"} <= set(page.locator(".legendtext").all_text_contents())


def test_a_plan_beside_a_segment_gains_up_to_the_segment(write):
    model = write("m.mod", "var x >= 0, <= 10; var waste >= 0; minimize a: x + waste; maximize b: 2 * x;")
    clsc.run(model, exact=True, out="front")
    clsc.run(model, objectives="a", fix=["x=3", "waste=2"], out="plan")
    assert clsc.compare("plan", "front").gains[["best", "gain"]].to_numpy().tolist() == [[3, 2], [10, 4]]


def test_two_points_of_one_run_can_be_compared(runs, tmp_path):
    folder = runs[1]["front"].folder
    assert (
        "it has 32% more cost for 80% less co2"
        in lead(clsc.compare(f"{folder}:1", f"{folder}:3", out=tmp_path))["front:3"]
    )
    with pytest.raises(clsc.InputError, match="no point 9"):
        clsc.compare(f"{folder}:9", folder)


def test_what_differed_names_statements_members_and_entries(write):
    text = "set S; param c {S}; param k default 1; var x {S} >= k; minimize cost: sum {s in S} c[s] * x[s];"
    write("a.mod", f"{text} data; param: S: c := A 1 B 2 C 3;")
    write("b.mod", f"# a comment\n{text} s.t. Most: x['A'] <= 9; data; param: S: c := A 5 B 1 E 3; param k := 1;")
    clsc.run("a.mod", out="a"), clsc.run("b.mod", bounds="cost<=99", out="b")
    assert clsc.compare("a", "b").differences[["what", "change"]].to_numpy().tolist() == [
        ["model", "adds Most"],
        ["S", "adds E; drops C"],
        ["c", "all 2 entries: c[A] 1 → 5, c[B] 2 → 1"],
        ["--bound", "none → cost<=99"],
    ]


def test_outages_are_ranked_and_each_scenario_can_be_seen(runs, tmp_path, visit):
    result = clsc.sweep(runs[0], each="up[*]=0", objectives="cost", workers=1, out=tmp_path / "out")
    ranking = report_of(clsc.load(result.folder)).optima
    assert ranking.only(["rank", "scenario", "change in cost", "closes"]).texts() == [
        ("", "base", "", ""),
        ("1", "up[A]=0", "+8", "y[A] (S in period 1, L from 2)"),
        ("2", "up[B]=0", "0", ""),
    ]
    page = visit(result.folder / "report.html")
    page.select_option("#scenario", "up[A]=0")
    page.wait_for_selector("body[data-scenario='up[A]=0']")
    assert page.locator("#plan tbody td").all_inner_texts() == ["B", "S6 of 6 100%", "L12 of 12 100%"]


def test_a_sweep_measures_its_optima_against_a_base_case_that_it_does_not_list(runs, tmp_path):
    report = report_of(clsc.sweep(runs[0], vary="w[A]=1,3", points=2, workers=1, out=tmp_path / "out"))
    assert report.optima.only(["scenario", "best cost", "% in cost"]).texts() == [
        ("base", "25", ""),
        ("w[A]=1", "27", "+8.0%"),
        ("w[A]=3", "31", "+24.0%"),
    ]
    assert next(iter(report.charts)) == "Best value of each objective"


def test_scenarios_may_differ_in_their_objectives(write):
    text = (
        "param n default 2; var x {1..n} >= 0, <= 5; minimize f {r in 1..n}: x[r]; s.t. c: sum {r in 1..n} x[r] >= 7;"
    )
    result = clsc.sweep(write("m.mod", text), vary="n=2,3", points=2, workers=1)
    assert not [note for note in result.summary.notes if "could not be written" in note]
    assert report_of(result).optima.only(["best f[1]", "best f[3]"]).texts() == [("2", ""), ("0", "0")]


def test_the_page_fits_a_laptop_and_a_phone(runs, visit):
    page = visit(runs[1]["front"].folder / "report.html")
    assert "cost, EUR (minimise)" in page.text_content(".views")
    try:
        page.set_viewport_size({"width": 1366, "height": 768})
        assert page.evaluate(
            "[...document.querySelectorAll('.scroll')].every(box => box.scrollWidth <= box.clientWidth)"
        )
        page.set_viewport_size({"width": 390, "height": 800})
        page = visit(runs[1]["front"].folder / "report.html")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
    finally:
        page.set_viewport_size({"width": 1400, "height": 1000})


def test_a_count_that_an_objective_weighs_keeps_its_own_value(write):
    text = "param n default 2; var Trips >= n; var Rent >= 5 * n; minimize cost: 30 * Trips + Rent;"
    clsc.run(write("m.mod", text), out="a"), clsc.run("m.mod", overrides="n=3", out="b")
    tables = {part.title: part.texts() for part in report_of(clsc.compare("a", "b")).printed()}
    assert ("cost", "Trips", "60", "90", "+30", "+50.0%") in tables["Objectives"]
    assert tables["Components"] == [("Trips", "2", "3", "+1", "+50.0%")]
