"""Hedges small enough to work out by hand, by both routes."""

import csv
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import clsc
from clsc.cli.commands import cli
from clsc.engines.two_stage.benders.recourse import Subproblems
from support_processes import journal_lines, wait_until

ROUTES = ("extensive", "benders")

# Each design's cost at a demand of 10 and of 30: the small plant 30 and 170, the large 65 and 85, none 70 and 210.
PLANTS = """
set PLANTS := {'small', 'large'};
param demand >= 0, default 10;
param may_buy default Infinity;
param capacity {p in PLANTS} default if p = 'small' then 10 else 30;
var Open {PLANTS} binary;
var Make {PLANTS} >= 0;
var Buy >= 0, <= may_buy;
minimize cost: 20 * Open['small'] + 55 * Open['large'] + sum {p in PLANTS} Make[p] + 7 * Buy;
subject to Limit {p in PLANTS}: Make[p] <= capacity[p] * Open[p];
subject to Meet: sum {p in PLANTS} Make[p] + Buy >= demand;
"""
PROFIT = PLANTS.replace("minimize cost: ", "maximize profit: 200 - (").replace("7 * Buy;", "7 * Buy);")
FUTURES = "scenario,probability,demand\nlow,0.8,10\nhigh,0.2,30\n"


@pytest.fixture
def hedge(write):
    def hedge(model=PLANTS, futures=FUTURES, **options):
        options |= {"scenarios": write("futures.csv", futures)} if futures else {}
        return clsc.hedge(write("m.mod", model), **{"workers": 1, **options})

    return hedge


def rows(folder, name):
    with Path(folder, name).open(encoding="utf-8-sig", newline="") as file:
        return [",".join(row) for row in csv.reader(file)]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("risk", "cost", "profit", "plant", "outcomes"),
    [
        ("expected", 58, 142, "small", [30, 170]),
        ("worst", 85, 115, "large", [65, 85]),
        ("cvar:0.5", 73, 127, "large", [65, 85]),  # (0.2 * 85 + 0.3 * 65) / 0.5
        ("regret", 35, 35, "large", [65, 85]),
    ],
)
def test_each_measure_in_either_sense(hedge, route, risk, cost, profit, plant, outcomes):
    for model, name, value in ((PLANTS, "cost", cost), (PROFIT, "profit", profit)):
        result = hedge(model, risk=risk, route=route, no_value=True)
        assert result.complete and result.front[name].tolist() == [value]
        assert result.solutions["Open"]["PLANTS"].tolist() == [plant]
        assert result.scenarios[name].tolist() == [z if name == "cost" else 200 - z for z in outcomes]
        assert result.value is None


def test_the_folder_and_what_hedging_is_worth(hedge):
    result = hedge(futures=FUTURES.replace("0.8", "70%").replace("0.2", "30%"), out="h")
    # The mean demand of 16 is best served by the large plant, at 71 against 72; and so is the hedge.
    assert rows("h", "value.csv") == [
        "objective,hedged,foresight,average_design,evpi,vss,note",
        "cost,71,46.5,71,24.5,0,",
    ]
    assert rows("h", "scenarios.csv") == ["point,scenario,probability,cost", "1,low,0.7,65", "1,high,0.3,85"]
    assert rows("h", "outcomes.csv")[1:] == ["cost,low,0.7,65,30,65", "cost,high,0.3,85,85,85"]
    assert rows("h", "sites.csv")[1:] == ["cost,Open[small],1,0.7,0,0", "cost,Open[large],1,0.3,1,1"]
    assert rows("h", "solutions/Make.csv") == ["point,scenario,PLANTS,value", "1,low,large,10", "1,high,large,30"]
    assert rows("h", "solutions/Open.csv") == ["point,PLANTS,value", "1,large,1"]
    loaded = clsc.load("h")
    assert loaded.value.equals(result.value) and loaded.scenarios.equals(result.scenarios)


def test_gains_are_positive_for_a_profit_too_and_components_are_expected_values(hedge):
    result = hedge(PROFIT, "scenario,demand\nlow,0\nhigh,30\n")
    # Large: 55 and 85. The mean demand of 15 picks the small plant (65 against 70): 20 and 170. Foresight: 0 and 85.
    assert result.value.iloc[0].tolist()[:6] == ["profit", 130, 157.5, 105, 27.5, 25]
    assert hedge().front["Buy"].tolist() == [4]  # 20 bought with a probability of 0.2


def test_where_the_average_design_fails_there_is_no_number(hedge):
    row = hedge(overrides="may_buy=5").value.iloc[0]
    assert row[["hedged", "foresight"]].tolist() == [69, 41] and row[["average_design", "vss"]].isna().all()
    assert "infeasible in 1 of 2 scenarios (high)" in row["note"]


def test_the_mean_of_whole_numbers_need_not_be_whole(hedge):
    model = PLANTS.replace("demand >= 0", "demand integer, >= 0")
    # At 15.6 the small plant costs 69.2 and the large 70.6; at 16 it would be 72 and 71.
    assert hedge(model, "demand,probability\n10,0.72\n30,0.28\n").value["average_design"].tolist() == [69.2]


@pytest.mark.parametrize("route", ROUTES)
def test_a_front_of_one_measure_against_another(hedge, route):
    front = hedge(risk=["expected", "cvar:0.9"], exact=True, route=route).front
    assert front[front["attained"] == 1][["cost_expected", "cost_cvar"]].to_numpy().tolist() == [[58, 170], [69, 85]]


@pytest.mark.parametrize("on", ["var On = if x > 0 then 1;", "var On binary; s.t. Shut: x <= 10 * On;"])
@pytest.mark.parametrize(
    ("risk", "segments"),
    [
        ("expected", [[2.5, 10, 1, 0], [7.5, 5, 0, 1], [10, 5, 1, 0], [12, 3, 0, 0]]),  # one scenario pays, then both
        ("worst", [[5, 10, 1, 0], [12, 3, 0, 0]]),
    ],
)
def test_a_fixed_charge_in_the_second_stage_leaves_an_open_end(hedge, on, risk, segments):
    model = f"""param need default 10; var y binary; var x >= 0; s.t. Room: x <= 10 * (1 - y); {on}
    minimize cost: 5 * On + x + 12 * y; minimize short: need - x - 10 * y;"""
    front = hedge(model, "scenario,need\na,10\nb,10\n", risk=risk, exact=True, first_stage="y").front
    found = front.iloc[:, 1:3].join(front[["joins_next", "attained"]]).to_numpy().tolist()
    assert found == [[0, 10, 0, 1], *segments, [12, 0, 0, 1]]


@pytest.mark.parametrize("route", ROUTES)
def test_bounds_fixes_and_a_given_design(hedge, route):
    def cost(**options):
        return hedge(route=route, no_value=True, **options).front.iloc[0, 1]

    assert cost(fix="Open[small]=0") == cost(bounds="Buy<=5") == 69
    assert cost(risk=["expected", "worst"], bounds="cost_worst<=100") == 69
    first = hedge(no_value=True).folder
    assert cost(design=first, risk="worst") == 170
    assert cost(design=first, risk="regret") == 85  # against the scenarios' own designs, not this one
    assert clsc.run("m.mod", design=first, overrides="demand=20").front["cost"].tolist() == [100]


@pytest.mark.parametrize("route", ROUTES)
def test_a_scenario_without_probability_is_served_at_its_best(hedge, route):
    result = hedge(futures="scenario,probability,demand,may_buy\na,1,10,\nb,0,30,0\n", route=route, no_value=True)
    assert result.front["cost"].tolist() == [65] and result.scenarios["cost"].tolist() == [65, 85]


SETS = """
set SITES; set ZONES;
param need {ZONES}; param most {SITES} default 100;
var Size {s in SITES} >= 0, <= most[s];  # stage: 1
var Ship {SITES, ZONES} >= 0;
var Hire {ZONES} binary;
minimize cost: sum {s in SITES} 2 * Size[s] + sum {z in ZONES} 25 * Hire[z];
subject to Meet {z in ZONES}: sum {s in SITES} Ship[s,z] >= need[z] * (1 - Hire[z]);
subject to Room {s in SITES}: sum {z in ZONES} Ship[s,z] <= Size[s];
"""


def test_scenarios_may_change_sets_and_the_second_stage_may_be_integer(hedge, write):
    write("few.dat", "set SITES := a b; param: ZONES: need := x 5;")
    write("many.dat", "set SITES := b a; param: ZONES: need := x 5 y 20; param most := b 0;")
    result = hedge(SETS, "scenario,instance\nfew,few.dat\nmany,many.dat\n")
    assert result.front["cost"].tolist() == [22.5]  # 5 built, and y hired half the time
    assert result.solutions["Size"].to_numpy().tolist() == [[1, "a", 5]]
    assert result.solutions["Hire"].to_numpy().tolist() == [[1, "many", "y", 1]]
    assert "differ in the set ZONES" in result.value["note"][0]
    write("many.dat", "set SITES := a b c; param: ZONES: need := x 5;")
    with pytest.raises(clsc.InputError, match=r"scenario many: it differs from the scenario few in Size\[c\]"):
        hedge(SETS, "scenario,instance\nfew,few.dat\nmany,many.dat\n")


@pytest.mark.parametrize("route", ROUTES)
def test_a_design_variable_that_a_scenario_defines_or_does_not_use(hedge, route):
    model = """param demand; param most default 50;
    var Order >= 0; var Spare {1..1} >= 0, <= most;
    var Sell >= 0, <= demand; var Waste >= 0;
    maximize profit: 5 * Sell - 2 * Order + (if most = 50 then Spare[1]);
    subject to Use: Order = Sell + Waste;"""
    result = hedge(model, "demand,most\n10,50\n20,8\n", first_stage=["Order", "Spare"], route=route, no_value=True)
    assert result.front[["profit", "Order"]].to_numpy().tolist() == [[39, 20]]  # 75 - 40, and 8 half the time


@pytest.mark.parametrize("route", ROUTES)
def test_scenarios_that_conflict_are_named(hedge, route):
    model = PLANTS + "param budget default 99; subject to Budget: 20 * Open['small'] + 55 * Open['large'] <= budget;"
    futures = "scenario,demand,may_buy,budget\ncalm,5,,\nrush,30,0,\nmild,9,0,\npoor,5,,30\n"
    with pytest.raises(clsc.NoSolutionError, match=r"(?s)serves the scenarios rush(,| and) poor together.*Budget"):
        hedge(model, futures, route=route)
    with pytest.raises(clsc.NoSolutionError, match=r"(?s)scenario flood is infeasible by itself.*Meet"):
        hedge(model, futures + "flood,50,0,\n", route=route, risk="regret")
    with pytest.raises(clsc.NoSolutionError, match="not within --bound"):
        hedge(bounds="cost<=50", route=route)


@pytest.mark.parametrize("route", ROUTES)
def test_an_unbounded_scenario(hedge, route):
    with pytest.raises(clsc.NoSolutionError, match="unbounded"):
        hedge(PLANTS.replace("7 * Buy", "(20 - demand) * Buy"), route=route)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"futures": FUTURES.replace("0.2", "-0.2")}, "futures.csv: the scenario high has a negative probability"),
        ({"futures": FUTURES.replace("0.2", "0.3")}, "futures.csv: the probabilities sum to 1.1, not to 1"),
        ({"futures": FUTURES.replace("0.2", "")}, "the scenario high has no probability"),
        ({"futures": FUTURES.replace("0.2", "likely")}, "futures.csv.*likely"),
        ({"futures": FUTURES.replace("30", "-30")}, "In the scenario high: .*demand"),
        ({"futures": None}, "A hedge needs something to vary"),
        ({"model": PLANTS.replace("binary", ">= 0")}, "has no design to hedge.*stage: 1"),
        ({"risk": "cvr:0.9"}, "no such measure. Did you mean cvar"),
        ({"risk": "cvar:90"}, "a level from 0 to below 1"),
        ({"risk": ["worst", "Worst"]}, "given twice"),
        ({"risk": "worst", "bounds": "cost>=100"}, "can be limited only with <="),
        ({"sample": "may_buy=Poisson(3)"}, r"no distribution Poisson\(3\).*Uniform\(low,high\)"),
        ({"sample": "may_buy=Uniform(2,1)"}, "rising order"),
        ({"sample": "may_buy=Normal(2)"}, r"write Normal\(mean,deviation\)"),
        ({"samples": 5}, "--samples needs something to draw"),
        ({"each": "Open[*]=0"}, "part of the design"),
        ({"route": "benders", "solver_options": {"nonsense": 1}}, "no such option"),
        ({"engine": "ampl"}, "only the embedded engine"),
        ({"route": "benders", "first_stage": "Make"}, "integer variables outside the design"),
    ],
)
def test_mistakes_get_one_clear_error_and_leave_no_folder(hedge, given, message):
    with pytest.raises(clsc.InputError, match=f"(?s){message}"):
        hedge(**given)
    assert not Path("runs").exists()


def test_a_parameter_named_probability_stays_a_parameter(hedge):
    result = hedge(PLANTS + "param probability default 0;", no_value=True)
    assert result.scenarios["probability"].tolist() == [0.5, 0.5]


@pytest.mark.parametrize("options", [{"points": 3}, {"method": "nsga2", "generations": 2, "population": 6}])
def test_one_scenario_gives_what_a_run_gives(options):
    columns, given = ["cost", "responsiveness"], {"workers": 1, **options}
    run = clsc.run("responsive", overrides="demand*=1.1", **given).front[columns].to_numpy()
    hedged = clsc.hedge("responsive", vary="demand*=1.1", no_value=True, **given).front[columns].to_numpy()
    assert hedged == pytest.approx(run, rel=1e-9)


def test_a_sampled_design_is_tested_on_fresh_draws(hedge):
    given = {"futures": None, "sample": "demand=Uniform(0,20)", "overrides": "may_buy=5", "no_value": True}
    result = hedge(**given, samples=1, seed=3, fresh=100, fix=["Open[large]=0", "Open[small]=1"])
    row = result.extras["fresh_draws"].iloc[0]
    # It fails above 15, a quarter of the time. Below, it costs 20 + 7.5 + 6 * (1/3 * 2.5) = 32.5 on average.
    assert row["draws"] == 100 and row["infeasible_share"] == pytest.approx(0.25, abs=0.1)
    assert row["low"] < 32.5 < row["high"] < row["low"] + 8


def test_the_number_of_fresh_draws_may_be_a_whole_float(hedge):
    result = hedge(futures=None, sample="demand=Uniform(0,20)", samples=1, fresh=3.0, no_value=True)
    assert result.extras["fresh_draws"]["draws"].tolist() == [3]


def test_benders_stopped_gives_a_bound_and_resumes(monkeypatch):
    given = {"sample": "demand*=Uniform(0.6,1.4)", "samples": 3, "objectives": "cost", "no_value": True, "fresh": 0}
    best = clsc.hedge("responsive", **given, route="extensive", workers=1).front["cost"][0]
    handle, passes = Subproblems.handle, []

    def interrupted(self, *arguments):
        passes.append(None)
        if len(passes) == 6:
            signal.raise_signal(signal.SIGINT)
        return handle(self, *arguments)

    monkeypatch.setattr(Subproblems, "handle", interrupted)
    stopped = clsc.hedge("responsive", **given, route="benders", workers=1)
    cost, status, gap = stopped.front.loc[0, ["cost", "status", "gap"]]
    assert not stopped.complete and status == "feasible" and 0 < cost * (1 - gap) <= best < cost
    assert clsc.resume(stopped.folder).front["cost"][0] == pytest.approx(best, rel=1e-9)


def test_a_hedge_that_is_killed_resumes_to_the_same_answer(hedge):
    whole = hedge(futures=None, vary="demand=1:40:3", risk=["expected", "regret"], points=3)
    command = "hedge m.mod --vary demand=1:40:3 --risk expected --risk regret --points 3 --workers 1 --out killed"
    with subprocess.Popen([sys.executable, "-m", "clsc", *command.split()], stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: journal_lines("killed") > 15)
        process.kill()
    resumed = clsc.resume("killed")
    assert resumed.complete and resumed.summary.solves < whole.summary.solves
    for name in ("front.csv", "scenarios.csv", "value.csv"):
        assert rows("killed", name) == rows(whole.folder, name)


def test_the_command_says_what_hedging_is_worth_and_writes_both_reports(write, reports):
    from openpyxl import load_workbook

    arguments = [str(write("m.mod", PLANTS)), "--scenarios", str(write("s.csv", "scenario,demand\n=low,0\n<b>,30\n"))]
    done = CliRunner().invoke(cli, ["hedge", *arguments, "--out", "h", "--workers", "1"])
    assert done.exit_code == 0 and not done.stderr, done.output
    assert "Expected cost is 70. That is 25 better than" in done.stdout and "would gain 27.5 (EVPI)" in done.stdout
    sheet = load_workbook("h/results.xlsx")["Outcomes"]
    assert [cell.data_type for row in sheet.iter_rows() for cell in row if cell.value == "=low"] == ["s"]
    assert "Value of hedging" in Path("h/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("route", ROUTES)
def test_terms_that_clsc_makes_linear_belong_to_each_scenario(hedge, route):
    model = """param demand;
    var Order >= 0, <= 50;  # stage: 1
    var Miss = abs(Order - demand);
    minimize cost: Order / 2 + 2 * Miss;"""
    result = hedge(model, "demand\n10\n19\n30\n", risk="worst", route=route, no_value=True)
    assert result.front[["cost", "Order"]].to_numpy().tolist() == [[30, 20]]
    assert result.solutions["Miss"]["value"].tolist() == [10, 1, 10]


def test_a_comparison_says_that_the_objectives_are_measured_otherwise(hedge):
    mean, worst = (hedge(risk=risk, no_value=True).folder for risk in ("expected", "worst"))
    plain = clsc.run("m.mod", workers=1).folder
    assert clsc.compare(mean, worst, plain).differences["change"].tolist() == [
        "expected over 2 scenarios → worst over 2 scenarios",
        "expected over 2 scenarios → for the data as given",
    ]
