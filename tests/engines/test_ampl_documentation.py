"""Where AMPL's documentation and its drivers' ask for care. Played by the stand-in: none of this ran on AMPL itself."""

import os
import time
from contextlib import closing
from math import inf

import numpy as np
import pytest

import clsc
from clsc.engines.ampl import engine as engine_module
from clsc.engines.ampl.engine import AmplEngine
from clsc.engines.ampl.solvers import Driver
from clsc.engines.ampl.text import reserved_names
from clsc.engines.check.engine import CheckedEngine
from clsc.engines.interface import Request, Status
from clsc.errors import DemoLimitError, EngineError, InputError
from clsc.study.options import Options
from clsc.study.solving import prepare
from support_ampl import use_stand_in
from support_engines import load

ASK = Request((1,), (inf,))
TEXT = """var X {1..3} binary; var Count = sum {i in 1..3} X[i];
minimize cost: 10 + sum {i in 1..3} i * X[i]; maximize many: Count;
subject to Two: Count >= 2;
"""
FRONT = [[13, 2], [16, 3]]
posix = pytest.mark.skipif(os.name != "posix", reason="needs a shell script")


@pytest.fixture
def ampl(monkeypatch):
    return use_stand_in(monkeypatch)


def front(result):
    return result.front.iloc[:, 1:3].to_numpy().tolist()


def test_a_continuous_solver_is_refused_only_for_a_model_with_integers(ampl, write):
    result = clsc.run(write("lp.mod", "var X >= 0; maximize z: X; A: 2 * X <= 3;"), solver="minos", workers=1)
    assert (result.summary.engine, result.front["z"].tolist(), result.complete) == ("ampl", [1.5], True)
    with pytest.raises(EngineError, match="minos takes no notice of `integer`"):
        clsc.run(write("m.mod", TEXT), engine="ampl", solver="minos")


def test_infinity_is_sent_and_converted_as_that_word(ampl, write):
    model = write("m.mod", "param p {1..2}; var X >= p[1], <= p[2]; minimize z: X; A: -4 <= X <= p[2];")
    data = write("d.dat", "param p := 1 -Infinity 2 Infinity;")
    assert clsc.run(model, data, engine="ampl", workers=1).front["z"].tolist() == [-4]
    for text in (ampl.started[-1].data, clsc.convert(model, data, to="out.dat").read_text()):
        assert text.split() == ["param", "p", ":=", "1", "-Infinity", "2", "Infinity;"]


@pytest.mark.parametrize(("codes", "point"), [((400, 410), [0, 0, 1]), ((411,), [1, 0.5, 0.5]), ((449,), [2, 0, 0])])
def test_a_point_that_comes_with_a_limit_is_checked(ampl, codes, point):
    def stop_at_the_point(process):
        process.point = {("X", (i,)): value for i, value in enumerate(point, 1)}
        process.point |= {
            ("Count", ()): sum(point),
            ("many", ()): sum(point),
            ("cost", ()): 10 + np.dot(point, [1, 2, 3]),
        }
        process.scalars["solve_result_num"] = code
        return "Time limit reached"

    with closing(AmplEngine(*load(TEXT), ["cost"], "cbc")) as engine:
        for code in codes:  # noqa: B007  the script reads it
            ampl.started[-1].script = [stop_at_the_point]
            answer = CheckedEngine(engine, None).solve(ASK)
            assert (answer.status, answer.solution) == (Status.LIMIT, None)
        point[:] = 0, 1, 1
        ampl.started[-1].script = [stop_at_the_point]
        answer = engine.solve(ASK)
        assert (answer.status, answer.objectives) == (Status.FEASIBLE, (15,))


def test_a_start_satisfies_every_row(ampl):
    broken = []
    with closing(AmplEngine(*load(TEXT), ["cost"])) as engine:
        assert engine.solve(ASK).objectives == (13,)
        ampl.started[-1].script = [lambda process: broken.append((process.broken(), process.point["cost", ()]))]
        engine.solve(Request((1,), (inf,), start=np.array([1.0, 1, 1, 3])))
    assert broken == [(0, 16)]


def listing(write, name, *options):
    (path := write(name, "#!/bin/sh\n" + "".join(f"echo '{option}'\n" for option in options))).chmod(0o755)
    return str(path)


BONMIN = ("bonmin.allowable_fraction_gap  a", "bonmin.allowable_gap  b", "bonmin.time_limit  c", "max_cpu_time  d")
TO_BONMIN = "bonmin.allowable_fraction_gap=0.01 bonmin.allowable_gap=0 bonmin.time_limit=60"


@posix
@pytest.mark.parametrize(
    ("name", "options", "settings"),
    [  # the names are from each driver's page at dev.ampl.com
        ("ipopt", ("max_cpu_time  a", "max_iter  b", "tol  c"), "max_cpu_time=60"),
        ("bonmin", BONMIN, TO_BONMIN),
        ("couenne", BONMIN, TO_BONMIN),
        ("conopt", ("maxftime  a", "maxiter  b"), "maxftime=60"),
        ("baron", ("epsa  a", "epsr  b", "maxtime  c"), "epsr=0.01 maxtime=60"),
        ("newer", ("alg:epsr (epsr)", "      prose", "lim:wall (timelim, timelimit)"), "epsr=0.01 timelim=60"),
    ],
)
def test_the_gap_and_the_time_limit_reach_the_driver(write, name, options, settings):
    driver = Driver(listing(write, name, *options), {})
    assert driver.settings(Request((1,), (inf,), gap=0.01), 60) == settings
    assert not Driver(driver.solver, {"epsr": "0.1"}).keeps_gap


def test_a_limit_that_cannot_be_passed_on_gets_a_note(ampl, write):
    model = write("lp.mod", "var X >= 1; minimize z: X;")
    notes = clsc.run(model, solver="minos", time_limit=60, gap=0.1, workers=1).summary.notes
    assert [note for note in notes if "minos lists no option" in note and "--time-limit" in note] == notes != []


def test_a_solver_that_counts_processor_time_is_held_to_the_clock(ampl, monkeypatch):
    now, given = [time.monotonic()], []

    def run_out(process):  # with half a core
        given.append(float(process.solves[-1][0]["lim:time"]))
        now[0] += 2 * given[-1] + 0.01
        process.scalars["solve_result_num"] = 470
        return ""

    monkeypatch.setattr(os, "getloadavg", lambda: (4.0 * os.cpu_count(), 0, 0), raising=False)
    with closing(AmplEngine(*load(TEXT), ["cost"], "cbc")) as engine:
        monkeypatch.setattr(engine_module, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
        ampl.started[-1].script, began = [run_out] * 9, now[0]
        assert engine.solve(Request((1,), (inf,), time_limit=100)).status is Status.LIMIT
    assert given[:2] == pytest.approx([25, 25], abs=0.1)  # a quarter by the load, then half of what is left
    assert now[0] - began == pytest.approx(100, abs=0.5)


ODD = """set IN; param Initial {IN}; param max; var OUT {IN} binary;
minimize _cost: 10 + sum {_i in IN} Initial[_i] * OUT[_i]; maximize many: sum {i in IN} OUT[i];
subject to all: sum {i in IN} OUT[i] >= max;
data; param: IN: Initial := _a 1 b 2 c 3; param max := 2;
"""


@pytest.mark.parametrize("engine", ["auto", "ampl"])
def test_a_model_with_ampls_reserved_words_for_names_still_runs(ampl, write, engine):
    result = clsc.run(write("m.mod", ODD), engine=engine, points=2, workers=1)
    assert front(result) == FRONT and result.summary.engine == "ampl"
    assert set(result.solutions["OUT"]["IN"]) == {"_a", "b", "c"}


def test_reserved_words_are_found_among_names_and_dummies_only():
    assert reserved_names(load(ODD)[0]) == ["IN", "Initial", "max", "OUT", "_cost", "all", "_i"]
    assert reserved_names(load("set S := {'_a in', 'IN'}; var In {S} binary; minimize z: max(1, 2);")[0]) == []


def test_a_reserved_word_is_named_where_only_ampl_reads_the_model(ampl, write):
    with pytest.raises(InputError, match="AMPL reserves the name OUT"):
        clsc.run(write("m.mod", "var OUT; minimize z: OUT * OUT;"))


def test_auto_does_without_an_ampl_that_refuses_the_text(ampl, write, monkeypatch):
    read = ampl.read
    monkeypatch.setattr(
        ampl, "read", lambda self, file: read(self, file) or ("Two" in self.text and self.complain("odd", file, 3))
    )
    result = clsc.run(write("m.mod", TEXT), points=2, workers=1)
    assert front(result) == FRONT and result.summary.engine == "embedded"
    assert "line 3: AMPL says: odd" in result.summary.notes[0]


def test_auto_falls_back_when_only_our_rows_pass_the_demo_limit(ampl, write, monkeypatch):
    monkeypatch.setattr(ampl, "demo_rows", 5)  # the model has four, with its objectives'
    result = clsc.run(write("m.mod", TEXT), points=2, workers=1)
    assert front(result) == FRONT and result.complete and result.summary.engine == "embedded"
    assert "demo licence" in result.summary.notes[0]


def test_and_when_the_designs_that_are_ruled_out_pass_it(ampl, monkeypatch):
    monkeypatch.setattr(ampl, "demo_rows", 6)
    last = Request((1,), (inf,), excluded=((0, 1), (0, 2), (1, 2)))
    with closing(prepare(*load(TEXT), Options(objectives="cost"))) as solving:
        assert solving.options.engine == "ampl"
        assert solving.loaded.solve(last).objectives == (16,)
    solving = prepare(*load(TEXT), Options(objectives="cost", engine="ampl"))
    with closing(solving), pytest.raises(DemoLimitError, match="demo licence"):
        solving.loaded.solve(last)


def test_a_run_says_so_when_the_embedded_engine_took_over_on_the_way(ampl, write, monkeypatch):
    solve = AmplEngine.solve

    def refusing(engine, request, stop=None):
        if request.weights == (0, 1):  # the second row of the payoff table
            raise DemoLimitError("too many rows")
        return solve(engine, request, stop)

    monkeypatch.setattr(AmplEngine, "solve", refusing)
    result = clsc.run(write("m.mod", TEXT), points=2, workers=1)
    assert front(result) == FRONT and result.complete
    assert [note for note in result.summary.notes if "the embedded engine took over" in note]


def test_where_it_cannot_fall_back_the_error_names_the_licence(ampl, write, monkeypatch):
    monkeypatch.setattr(ampl, "demo_limit", 10)
    with pytest.raises(DemoLimitError, match=r"(?s)demo licence.*no solver 'minos'"):
        clsc.run(write("m.mod", "var X {1..20} >= 0; minimize z: sum {i in 1..20} X[i];"), solver="minos")
