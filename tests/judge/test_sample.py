"""A seeded sample of what run.py does by the thousand. `run.py NAME --show` prints a case that fails."""

from dataclasses import replace

import pytest

from clsc.engines.check.engine import CheckedEngine
from clsc.engines.doctor import try_out
from clsc.engines.interface import Answer, Status
from clsc.engines.two_stage.benders.single import Decomposition
from clsc.methods.efficient import EXACT_SECONDS, STALL_SECONDS
from judge.cases import draw
from judge.families import FAMILIES
from judge.product import answer_to
from judge.run import as_if_large, names
from judge.verdict import judge


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("solver", "first", "count"), [("highs", 0, 18), ("cbc", 30, 3), ("gurobi", 35, 2), ("scip", 37, 2)]
)
def test_no_result_is_wrong_and_few_are_partial(family, solver, first, count):
    if solver != "highs" and not (found := try_out("embedded", solver)).works:
        pytest.skip(found.detail)
    cases = map(draw, names(count, first, [family]))
    verdicts = {case.name: judge(case, answer_to(case, solver)) for case in cases}
    assert {name: verdict.reason for name, verdict in verdicts.items() if verdict.word == "wrong"} == {}
    partial = {name: verdict.reason for name, verdict in verdicts.items() if verdict.word == "partial"}
    assert len(partial) <= 1, partial


@pytest.mark.parametrize(
    "name",
    [
        *("recovery_plant-253", "closed_loop-70", "lot_sizing-563", "many_sites-10", "made_linear-762"),
        *("closed_loop-54", "closed_loop-133", "network-558", "closed_loop-4646", "network-4776"),
    ],
)
def test_cases_that_are_hard_on_the_simplex_method_or_too_large_for_our_own_search(name):
    case = draw(name)
    assert judge(case, answer_to(case, "highs")).word == "right"


@pytest.mark.parametrize(
    "name", ["closed_loop-3231", "closed_loop-5711", "made_linear-4086", "made_linear-4985", "made_linear-7189"]
)
def test_the_open_end_of_a_segment_is_marked_and_its_totals_add_up(name):
    case = draw(name)
    assert judge(case, answer_to(case, "highs")).word == "right"


def test_decomposition_of_a_plain_model(monkeypatch):
    proofs, search = [], Decomposition.search
    monkeypatch.setattr(Decomposition, "search", lambda *given: proofs.append(found := search(*given)) or found)
    with as_if_large():
        verdicts = [judge(case, answer_to(case)) for case in map(draw, names(12, 2, ["network", "closed_loop"]))]
    assert [verdict.reason for verdict in verdicts if verdict.word != "right"] == []
    assert {"optimal", "infeasible"} <= {proof.status for proof in proofs}


@pytest.mark.parametrize("stalls", [{STALL_SECONDS}, {STALL_SECONDS, EXACT_SECONDS}])
def test_a_payoff_row_that_stalls_within_a_gap_is_found_exactly_or_tried_again(monkeypatch, stalls):
    real, exact = CheckedEngine.solve, []

    def solve(engine, request, stop=None):
        if request.time_limit == EXACT_SECONDS:
            exact.append(request)
        return Answer(Status.LIMIT) if request.time_limit in stalls else real(engine, request, stop)

    monkeypatch.setattr(CheckedEngine, "solve", solve)
    cases = [replace(draw(name), gap=0.2) for name in names(14, methods=["payoff", "augmecon2"])]
    with as_if_large():
        verdicts = [judge(case, answer_to(case)) for case in cases]
    assert [verdict.reason for verdict in verdicts if verdict.word != "right"] == []
    assert exact and not any(request.gap for request in exact)
    assert any(request.weights[0] for request in exact) == (EXACT_SECONDS not in stalls)
