"""Which terms get binaries, where their big Ms come from, and what users see of them. All values are by hand."""

from pathlib import Path

import highspy
import pytest

import clsc
from clsc.errors import NoSolutionError
from support_ampl import use_stand_in
from support_model import checked, refusal

LOADS = "var Load {1..3} >= 0; subject to Meet: sum {s in 1..3} Load[s] = 90; subject to Small: Load[1] <= 20;\n"
PEAK = LOADS + "var Peak = max {s in 1..3} Load[s];\nminimize cost: Load[1] + 2 * Load[2] + 3 * Load[3];\n"
SCALE = """set SITES := {'Lyon', 'Metz'}; var Open {SITES} binary; var Make {SITES} >= 0;
minimize cost: sum {s in SITES} (10 * Open[s] + <<50; 4, 1>> Make[s]) + Make['Metz'];
minimize peak: max {s in SITES} Make[s];
subject to Meet: sum {s in SITES} Make[s] = 120;
subject to Shut {s in SITES}: Open[s] = 0 ==> Make[s] = 0;  # a closed site makes nothing
"""


def run(text, **options):
    Path("plan.mod").write_text(text, encoding="utf-8")
    return clsc.run("plan.mod", **{"workers": 1, "engine": "embedded", **options})


def best(text, **options):
    result = run(text, **options)
    return result.front[result.summary.objectives[0].column][0]


@pytest.mark.parametrize(
    ("statements", "binaries"),
    [
        ("minimize f: <<10, 20; 1, 2, 5>> Load[2];", 0),
        ("maximize f: <<10, 20; 5, 2, 1>> Load[2];", 0),
        ("minimize f: <<10, 20; 5, 2, 3>> Load[2];", 1),
        ("minimize f: abs(Load[2] - 7) + max(Load[3], abs(Load[1] - 3));", 0),
        ("maximize f: min {s in 1..3} Load[s];", 0),
        ("maximize f: abs(Load[2]);", 0),
        ("var P = abs(Load[2] - 7); var Q = 5 - P; maximize f: Q; c: 3 >= P;", 0),
        ("var P = abs(Load[2] - 7), >= 0; minimize f: P;", 0),
        ("var P = abs(Load[2] - 7), >= 1; minimize f: P;", 1),
        ("var P = abs(Load[2] - 7); minimize f: P; maximize g: P;", 1),
        ("var P = abs(Load[2] - 7); minimize f: P; c: f >= 1;", 1),
        ("minimize f: Load[1]; c: abs(Load[2] - 7) = 1;", 1),
        ("minimize f: Load[1]; c: Load[2] = 0 or Load[2] >= 40;", 1),
    ],
)
def test_a_term_gets_binaries_only_where_it_is_pushed_the_wrong_way(statements, binaries):
    assert checked(LOADS + statements).integer.sum() == binaries


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        # Only the loop bounds the flows: Make = 100 + 0.5 * Make.
        ("var Make >= 0; var Back >= 0; maximize f: abs(Make - 150); a: Make <= 100 + Back; b: Back <= Make / 2;", 150),
        ("var x; var y; maximize f: abs(x - y); c: -3 <= x - y <= 5;", 5),
        ("var x >= 0; var y binary; maximize f: x - 8 * y; c: y = 1 ==> x <= 30 else x <= 20;", 22),
        ("var x >= 0; maximize f: x; c: x = 0 or 10 <= x <= 20 or 30 <= x <= 50;", 50),
        (
            "var x >= 0; var y {1..3} binary; maximize f: x; a: y[1]+y[2]+y[3] = 1; c {k in 1..3}: y[k] ==> x <= k;",
            3,
        ),
        ("var x in {0} union interval [10, 50]; minimize f: x; c: x >= 1;", 10),
        ("var x in {0} union interval [10, Infinity]; minimize f: abs(x - 4); c: x <= 70;", 4),
        ("set SIZES := {0, 25, 62.5, 100}; var x in SIZES; minimize f: x; c: x >= 30;", 62.5),
        ("var x in {0} union integer [3, 9]; minimize f: x; c: x >= 3.2;", 4),
        ("var x >= 0; var y binary; maximize f: y - x; a: y = 0 ==> x <= 1e20; b: y = 1 ==> x >= Infinity;", 0),
        ("var x >= 0, <= 9; minimize f: <<4; -1, Infinity>> x;", -4),
        ("var x >= 0; minimize f: 100 * ceil(x / 24) - 3 * x; c: 30 <= x <= 50;", 56),
        ("var x in 2..12 by 5; maximize f: x; c: x <= 11;", 7),
        ("var x >= 0, <= 9; minimize f: (if x > 0 then 5 + x) + 2 * (9 - x);", 14),
        ("var x >= 90, <= 200; minimize f: if x >= 100 then 4 * x else 5 * x;", 400),
        ("var x >= 5, <= 5; var y binary; minimize f: y; c: y = 1 <==> x >= 5;", 1),
        ("var n integer, >= 0, <= 9; var y binary; maximize f: n - 9 * y; c: y = 1 <==> 0.5 * n >= 2.2;", 4),
        ("var x {1..3} >= 0, <= 5; maximize f: sum {t in 1..3} x[t]; c {t in 1..3}: t > 1 ==> x[t-1] <= 1;", 7),
        ("var y binary; var Shut = 1 - y; var x >= 1, <= 5; maximize f: Shut * x + 2 * y;", 5),
        ("var x >= 0, <= 9; maximize f: <<{k in 1..2} 2 * k; 3, {k in 1..2} 3 - 2 * k>> (x, 1);", 5),
        ("var x >= 0; minimize f: x + <<1; 2, 3>> (4) + max(x, max {k in 1..0} k * x); c: x >= 2;", 15),
        ("var x {1..2} in 0..3; maximize f: numberof 1 in (x[1], 1, x[2] / 2); c: atmost 0 {k in 1..2} x[k] = 2;", 2),
        ("var x {1..3} in 1..3; var z in 1..4; maximize f: x[1] - z; c: alldiff({k in 1..3} x[k], z);", -1),
        ("var x {1..2} >= 1, <= 4; minimize f: max({k in 1..2} k * x[k], 1.5) + max({k in 1..2} k);", 4),
        ("var x >= 0, <= 9; var S {t in 1..3} = if t = 1 then abs(x - 2) else S[t-1] + 1; maximize f: S[3];", 9),
        ("var x {1..3} in 1..3; maximize f: numberof 2 in ({k in 1..3} x[k]); c: atleast 2 {k in 1..3} (x[k] < 2);", 1),
    ],
)
def test_the_optimum(text, optimum):
    assert best(text) == pytest.approx(optimum, rel=1e-11)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("minimize f: sum {i in I} <<50; 4, 1>> x[i];", "in f, to make <<50; 4, 1>> x[i] linear, x[2] needs an upper"),
        ("minimize f: y * z;", "z needs a lower bound"),
        ("var Total = x[1] + x[2]; minimize f: y; c {i in I}: y = 0 ==> Total <= i;", "in c[1], to make Total <= i"),
        ("var Total = x[1] + x[2]; maximize f: max(Total, 3);", "x[2] needs an upper bound"),
        ("var w >= 0, <= 1e14; minimize f: y; c: y = 1 ==> w <= 0.3;", "1e+14 is so wide"),
    ],
)
def test_a_bound_is_never_invented(statement, words):
    message = refusal(checked, "set I := 1..2; var x {I} >= 0; var y binary; var z <= 5; a: x[1] <= 80;\n" + statement)
    assert message.startswith("plan.mod, line 2: ") and words in message


def test_a_term_that_nothing_pushes_needs_no_bound_and_is_reported_at_its_value():
    text = "var x; var y binary; var Far = abs(x) + y * x + (if x < 0 then 100); minimize f: x - y; c: x >= -7;"
    assert run(text).front["Far"][0] == 100


def test_an_objective_that_is_not_chosen_is_reported_at_its_value():
    front = run(PEAK + "minimize top: Peak + (if Load[3] > 0 then 1000);", objectives="cost").front
    assert (front["cost"][0], front["Peak"][0], front["top"][0]) == (160, 70, 70)


@pytest.mark.parametrize("option", [{"bounds": "top>=85"}, {"bounds": "Peak>=85"}, {"fix": "Peak=85"}])
def test_a_limit_may_push_a_convex_term_the_other_way(option):
    front = run(PEAK + "minimize top: Peak;", objectives="cost", **option).front
    assert (front["cost"][0], front["Peak"][0]) == pytest.approx((175, 85))


def test_a_fixed_charge_leaves_an_open_end():
    text = "var x >= 0, <= 10; minimize cost: (if x > 0 then 5) + x; minimize short: 10 - x; var On = if x > 0 then 1;"
    result = run(text, exact=True)
    rows = result.front[["cost", "short", "attained", "On"]].values.tolist()
    assert rows == [[0, 10, 1, 0], [5, 10, 0, rows[1][3]], [15, 0, 1, 1]]
    assert not result.summary.notes


def test_terms_have_their_values_where_another_design_cuts_a_segment_short():
    text = """var x >= 0, <= 10; var y binary; c: x <= 10 * (1 - y);
    var Charge = if x > 0 then 1; var Far = abs(x - 5); var Trucks = ceil(x / 3);
    minimize cost: Charge + x + 5 * y; minimize short: 10 - x - 10 * y;"""
    front = run(text, exact=True).front[["cost", "short", "attained", "Charge", "Far", "Trucks"]]
    assert front.values.tolist() == [[0, 10, 1, 0, 5, 0], [1, 10, 0, 1, 5, 0], [5, 6, 0, 1, 1, 2], [5, 0, 1, 0, 5, 0]]


def test_a_strict_inequality_that_has_to_hold_gets_a_gap_and_a_note():
    result = run("var x >= 0, <= 9; var y binary; maximize f: x - 9 * y;\nc: x >= 5 ==> y = 1;")
    assert result.front["f"][0] == 4.9999
    assert "line 2: in x >= 5, values less than 0.0001 beyond" in result.summary.notes[0]


@pytest.mark.parametrize("engine", ["embedded", "ampl"])
def test_helpers_are_no_part_of_a_design_or_a_report(engine, monkeypatch):
    if engine == "ampl":
        use_stand_in(monkeypatch)
    result = run(SCALE, engine=engine, points=2)
    # Lyon alone: 10 + 50 x 4 + 70. Both, with 60 each: 20 + 2 x 210 + 60.
    assert result.front[["cost", "peak"]].values.tolist() == [[280, 120], [500, 60]]
    assert result.front["design"].tolist() == ["D1", "D2"]
    assert [(v.name, v.design) for v in result.summary.variables] == [("Open", True), ("Make", False)]
    assert sorted(path.stem for path in result.folder.glob("solutions/*")) == ["Make", "Open"]
    assert "1,cost,Make,270" in (result.folder / "breakdown.csv").read_text(encoding="utf-8").split()
    texts = (path.read_text(encoding="utf-8") for path in result.folder.rglob("*") if path.suffix in (".csv", ".html"))
    assert not any("Make[s] in " in text for text in texts)


def test_check_counts_only_the_models_own():
    Path("plan.mod").write_text(SCALE, encoding="utf-8")
    assert clsc.check("plan.mod").sizes == {
        "variables": 4,
        "binary": 2,
        "other integer": 0,
        "constraints": 1,
        "non-zeros": 2,
    }


def test_a_diagnosis_names_the_logic_constraint_and_no_big_m():
    with pytest.raises(NoSolutionError) as caught:
        run(SCALE + "subject to Few: sum {s in SITES} Open[s] <= 0;")
    said = str(caught.value)
    assert "Shut (plan.mod, line 5): a closed site makes nothing" in said and "Shut[Lyon], Shut[Metz]" in said
    assert "Relax Shut" not in said and "Relax Meet by 120" in said


def test_a_big_m_takes_no_shadow_price_from_the_row_that_implies_it():
    explained = clsc.explain(run(SCALE, objectives="cost").folder, workers=1)
    assert explained.constraints[["constraint", "shadow_price"]].values.tolist() == [["Meet", 1]]
    assert explained.sites["site"].tolist() == ["Open[Lyon]", "Open[Metz]"]


@pytest.mark.parametrize(("options", "cost", "peak"), [({}, 160, 70), ({"bounds": "top>=85"}, 175, 85)])
def test_a_hedge_and_an_export_hold_a_convex_term_as_a_run_does(options, cost, peak, write):
    model = write("plan.mod", f"param fee default 0; var Pay binary;\n{PEAK}minimize top: Peak + fee * Pay;")
    hedged = clsc.hedge(model, vary="fee=1,2", objectives="cost", workers=1, **options)
    assert hedged.front["cost"][0] == pytest.approx(cost - 1.5 * bool(options))
    assert hedged.solutions["Peak"]["value"].mean() == pytest.approx(peak - 1.5 * bool(options))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(clsc.export(model, to="plan.mps", objectives="cost", **options)))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(cost)
