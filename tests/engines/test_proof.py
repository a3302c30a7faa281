"""Our own search down the levels of a front, against pricing every design by hand, and the LPs that it rests on."""

from itertools import product
from math import inf
from pathlib import Path

import numpy as np
import pytest

from clsc.engines.check.proof import Prover
from clsc.engines.check.solutions import ByMatrix
from clsc.engines.embedded.highs import HighsBackend
from clsc.engines.embedded.prepare.prepared import prepare
from clsc.engines.embedded.program import Verdict
from clsc.engines.embedded.safe_lp import SafeLP
from clsc.engines.interface import Request, Status
from clsc.model import parse_model, translate

SITES, NEED = 6, 100


def drawn(seed):
    """Sites that share one demand, and the least cost under a limit on co2."""
    random = np.random.default_rng(seed)
    fixed, room = random.integers(100, 900, SITES), random.integers(30, 70, SITES)
    price, dirt = np.sort(random.integers(5, 40, SITES)), np.sort(random.integers(1, 30, SITES))[::-1]
    lines = [f"var y{j} binary; var x{j} >= 0; s.t. c{j}: x{j} <= {room[j]} * y{j};" for j in range(SITES)]
    lines.append("s.t. need: " + " + ".join(f"x{j}" for j in range(SITES)) + f" = {NEED};")
    lines.append("minimize cost: " + " + ".join(f"{fixed[j]} * y{j} + {price[j]} * x{j}" for j in range(SITES)) + ";")
    lines.append("minimize co2: " + " + ".join(f"{dirt[j]} * x{j}" for j in range(SITES)) + ";")

    def filled(rooms, rates):
        order = np.argsort(rates, kind="stable")
        return rates[order] @ np.diff(np.minimum(np.cumsum(rooms[order]), NEED), prepend=0)

    # By duality, a design's cost is the best of its costs under a toll on co2, at a toll where two sites tie.
    pairs = [(i, j) for i in range(SITES) for j in range(SITES) if dirt[i] > dirt[j]]
    tolls = [0.0, *((price[j] - price[i]) / (dirt[i] - dirt[j]) for i, j in pairs)]

    def least(limit):
        costs = [
            fixed @ y + max(filled(room * y, price + toll * dirt) - toll * limit for toll in tolls)
            for y in map(np.array, product((0, 1), repeat=SITES))
            if room @ y >= NEED and filled(room * y, dirt) <= limit
        ]
        return min(costs, default=inf)

    levels = np.linspace(NEED * dirt.max(), filled(room, dirt) - 7.5, 12)
    return prepare(translate(parse_model("\n".join(lines), Path("test.mod")), "")), least, levels.tolist()


def cost_by(prover, limit, nodes=10_000):
    return prover.search(Request((1.0, 0.0), (inf, limit)), None, nodes, inf, None)


@pytest.mark.parametrize("seed", range(8))
def test_each_level_is_right_whatever_was_searched_before(seed):
    prepared, least, levels = drawn(seed)
    prover, best = Prover(prepared, ByMatrix(prepared)), {limit: least(limit) for limit in levels}
    for limit in [*levels, *levels[::-1], *np.random.default_rng(seed).permutation(levels).tolist()]:
        answer = cost_by(prover, limit)
        assert answer.status == (Status.OPTIMAL if best[limit] < inf else Status.INFEASIBLE)
        assert best[limit] == inf or answer.objectives[0] == pytest.approx(best[limit], rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_search_that_was_cut_short_passes_on_all_that_it_left(seed):
    prepared, least, levels = drawn(seed)
    prover = Prover(prepared, ByMatrix(prepared))
    for limit in levels[:-2]:
        assert cost_by(prover, limit, nodes=2).bound <= least(limit) * (1 + 1e-12)
    assert cost_by(prover, levels[-2]).objectives[0] == pytest.approx(least(levels[-2]), rel=1e-9)


def test_going_on_from_a_looser_level_takes_fewer_lps_than_starting_afresh(monkeypatch):
    prepared, _, levels = drawn(0)
    solved, solve = [], SafeLP.solve
    monkeypatch.setattr(SafeLP, "solve", lambda *given: solved.append(1) or solve(*given))
    for limit in levels:
        cost_by(Prover(prepared, ByMatrix(prepared)), limit)
    afresh, prover = len(solved), Prover(prepared, ByMatrix(prepared))
    for limit in levels:
        cost_by(prover, limit)
    assert len(solved) - afresh < 0.8 * afresh


def test_a_ray_that_is_off_by_rounding_proves_nothing_against_a_limit_at_the_optimum(monkeypatch):
    text = "var x >= 0; var y >= 0; minimize cost: x + 2 * y; minimize co2: x + y; s.t. need: x + y >= 5000;"
    prepared = prepare(translate(parse_model(text, Path("test.mod")), ""))
    lp, solve, lies = SafeLP(prepared, prepared.rows), HighsBackend.solve, [Verdict(Status.INFEASIBLE)]
    # Without its last digits it says that 5000 <= x + y <= 5000 cannot hold.
    ray = np.array([1 + 1e-13, 0.0, -prepared.units[1]]) / prepared.scaled(prepared.rows).row_scale
    monkeypatch.setattr(HighsBackend, "solve", lambda *given: lies.pop() if lies else solve(*given))
    monkeypatch.setattr(HighsBackend, "ray", lambda _: ray)
    found = lp.solve(np.array([1.0, 2.0]), (prepared.lower, prepared.upper), prepared.limits((inf, 5000.0)))
    assert found.status == Status.OPTIMAL and found.solution == pytest.approx([5000, 0])
