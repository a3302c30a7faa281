"""Exact fronts with continuous variables."""

from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array

import clsc
from clsc.errors import InputError
from clsc.instance import dat_text, find_model, load_instance
from clsc.model import read_model, translate
from support_fronts import findings_of, front_of, points


def curves(*designs, integer="binary"):
    """A model with a design for each list of vertices, whose curve is their convex hull."""
    vertices = [(d, v, *xy) for d, design in enumerate(designs) for v, xy in enumerate(design)]
    lines = [f"var y{d} {integer};" for d in range(len(designs))] + [f"var w{d}_{v} >= 0;" for d, v, _, _ in vertices]
    lines.append("s.t. One: " + " + ".join(f"y{d}" for d in range(len(designs))) + " = 1;")
    for d, design in enumerate(designs):
        lines.append(f"s.t. Mix{d}: " + " + ".join(f"w{d}_{v}" for v in range(len(design))) + f" = y{d};")
    for k in range(2):
        lines.append(f"minimize f{k}: " + " + ".join(f"{xy[k]} * w{d}_{v}" for d, v, *xy in vertices) + ";")
    return "\n".join(lines)


def table(front):
    return [tuple(row) for row in front[["f0", "f1", "joins_next", "attained"]].round(9).to_numpy().tolist()]


@pytest.mark.parametrize("integer", ["binary", "integer >= 0, <= 2"])
@pytest.mark.parametrize(
    ("designs", "expected"),
    [
        (
            [[(0, 10), (10, 0)], [(2, 9), (6, 1)]],
            [(0, 10, 1, 1), (3, 7, 1, 1), (6, 1, 0, 1), (9, 1, 1, 0), (10, 0, 0, 1)],
        ),
        ([[(0, 10), (10, 0)], [(4, 3)]], [(0, 10, 1, 1), (4, 6, 0, 0), (4, 3, 0, 1), (7, 3, 1, 0), (10, 0, 0, 1)]),
        (
            [[(0, 10), (1, 8)], [(5, 7)], [(8, 2), (10, 0)]],
            [(0, 10, 1, 1), (1, 8, 0, 1), (5, 7, 0, 1), (8, 2, 1, 1), (10, 0, 0, 1)],
        ),
        ([[(0, 10), (10, 0)], [(0, 10), (10, 0)], [(5, 5)]], [(0, 10, 1, 1), (10, 0, 0, 1)]),
        (
            [[(0, 12), (0, 10), (4, 4), (50, 4)], [(4, 4), (10, 0), (99, 0)], [(90, 0)]],
            [(0, 10, 1, 1), (4, 4, 1, 1), (10, 0, 0, 1)],
        ),
    ],
    ids=["crossing", "open ends", "isolated point", "ties", "weak ends"],
)
def test_hand_drawn_fronts(designs, expected, integer):
    assert table(front_of(curves(*designs, integer=integer), exact=True)) == expected


@pytest.mark.parametrize("order", [1, -1])
def test_a_cent_among_millions_counts_beside_a_continuous_objective(order):
    text = """var Small binary; var Large binary; var Make >= 0; s.t. One: Small + Large <= 1;
    s.t. Room: Make <= 40 * Small + 100 * Large;
    minimize f0: 5000000.01 * Small + 5000000.02 * Large; minimize f1: 100 - Make;"""
    front = front_of(text, exact=True, objectives=["f0", "f1"][::order])
    assert table(front) == [(0, 100, 0, 1), (5000000.01, 60, 0, 1), (5000000.02, 0, 0, 1)][::order]


def test_a_segment_has_the_design_of_its_first_row_and_each_row_a_solution():
    front = front_of(curves([(0, 10), (10, 0)], [(2, 9), (6, 1)]), exact=True)
    assert front["design"].tolist() == ["D1", "D2", "D2", "D1", "D1"]
    assert front.loc[1, ["y1", "w1_0", "w1_1"]].tolist() == pytest.approx([1, 0.75, 0.25])


def test_an_open_end_is_never_recommended():
    front = front_of(curves([(0, 10), (10, 0)], [(4, 3)]), exact=True, weights=(0.5, 0.5))
    assert front.loc[front["recommended"] == 1, ["f0", "f1"]].to_numpy().tolist() == [[4, 3]]


def test_a_pure_lp_gives_its_vertices():
    source = "var x >= 0; var y >= 0; s.t. a: x + 2*y <= 14; s.t. b: 3*x + y <= 18; s.t. c: y <= 6;"
    front = front_of(source + "maximize f0: x; maximize f1: y;", exact=True)
    assert table(front) == [(6, 0, 1, 1), (4.4, 4.8, 1, 1), (2, 6, 0, 1)]


def test_no_exact_method_for_a_surface():
    source = "var x >= 0, <= 1; var y >= 0, <= 1; minimize a: x; minimize b: y; maximize c: x + y;"
    with pytest.raises(InputError, match=r"No exact method.*--points"):
        findings_of(source, exact=True)


def test_one_continuous_objective_among_three_has_a_finite_front():
    source = (
        "var n integer >= 0, <= 2; var m integer >= 0, <= 1; var x >= 0; s.t. c: x >= 2.5 - n - 0.25 * m;"
        "minimize a: n; minimize b: x; minimize c2: m;"
    )
    expected = sorted((n, 2.5 - n - 0.25 * m, m) for n in range(3) for m in range(2))
    assert points(front_of(source, exact=True)) == expected


def distance(rows, joins, point):
    """From a point to the front, both scaled by the front's ranges."""
    span = np.where(np.ptp(rows, axis=0) > 0, np.ptp(rows, axis=0), 1)
    rows, point = rows / span, np.array(point) / span
    distances = [np.abs(rows - point).max(axis=1).min()]
    for (a, b), joined in zip(pairwise(rows), joins, strict=False):
        if joined:
            share = np.clip((point - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
            distances.append(np.abs(a + share * (b - a) - point).max())
    return min(distances)


def best_at(rows, joins, level):
    """The least first objective on the front with the second at most `level`."""
    crossing = [
        a[0] + (b[0] - a[0]) * (a[1] - level) / (a[1] - b[1])
        for (a, b), joined in zip(pairwise(rows), joins, strict=False)
        if joined and b[1] <= level <= a[1]
    ]
    return min([*rows[rows[:, 1] <= level, 0], *crossing])


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([1, 2]))
def test_a_random_front_agrees_with_an_lp_for_every_design(seed, top):
    rng = np.random.default_rng(seed)
    whole, count = 4 - top, 7 - top
    rows, costs = rng.integers(-2, 8, (3, count)), rng.integers(-9, 10, (2, count)) * rng.choice([1, 1000], (2, 1))
    costs[:, whole] = [3, -4]

    def terms(coefficients):
        return " + ".join(f"({c}) * x{j}" for j, c in enumerate(coefficients))

    lines = [f"var x{j} >= 0, " + (f"<= {top}, integer;" if j < whole else "<= 2;") for j in range(count)]
    lines += [f"s.t. c{i}: {terms(row)} <= 12;" for i, row in enumerate(rows)]
    front = front_of("\n".join([*lines, *(f"minimize f{k}: {terms(costs[k])};" for k in range(2))]), exact=True)
    values, joins = np.array(points(front)), front["joins_next"].tolist()
    attained = values[front["attained"] == 1]
    assert np.all(np.diff(attained[:, 0]) > 0) and np.all(np.diff(attained[:, 1]) < 0)
    middles = (values[1:, 1] + values[:-1, 1])[np.diff(values[:, 1]) < -1e-6] / 2
    for level in [*rng.permutation(middles)[:6], values[0, 1] + 1, values[-1, 1] + 1e-7]:
        designs = [[(d, d) for d in design] + [(0, 2)] * 3 for design in product(range(top + 1), repeat=whole)]
        solved = [linprog(costs[0], [*rows, costs[1]], [12, 12, 12, level], bounds=bounds) for bounds in designs]
        expected = min(lp.fun for lp in solved if lp.status == 0)
        assert best_at(values, joins, level) == pytest.approx(expected, abs=1e-6 * np.abs(costs[0]).max())


def check_against_plain_solves(model_file, data, solves):
    """SciPy's solver, on the matrix as written, at random levels."""
    result = clsc.run(model_file, *data, exact=True)
    assert result.complete
    model = read_model(find_model(model_file))
    matrix = translate(model, dat_text(model, load_instance(model, data)))
    signs = np.array([-1 if objective.maximize else 1 for objective in matrix.objectives])
    costs, rows = matrix.costs * signs[:, None], np.array(points(result.front)) * signs - matrix.constants * signs
    shape = len(matrix.row_lower), len(matrix.integer)
    own = LinearConstraint(
        csr_array((matrix.value, matrix.index, matrix.start), shape), matrix.row_lower, matrix.row_upper
    )
    joins, span = result.front["joins_next"].tolist(), np.ptp(rows, axis=0)
    for level in np.random.default_rng(1).uniform(rows[-1, 1], rows[0, 1], solves):
        solved = milp(
            costs[0],
            constraints=[own, LinearConstraint(costs[1] * 1e4 / span[1], ub=level * 1e4 / span[1])],
            integrality=matrix.integer,
            bounds=Bounds(matrix.col_lower, matrix.col_upper),
            options={"mip_rel_gap": 0},
        )
        assert best_at(rows, joins, level) == pytest.approx(solved.fun, abs=1e-5 * span[0])
    return rows, joins


@pytest.mark.parametrize("name", ["bomip1", "bomip2", "bomip6", "bouflp1"])
def test_a_solve_at_any_level_lands_on_the_curve(benchmarks, name):
    rows, joins = check_against_plain_solves(benchmarks / name / "model.mod", [benchmarks / name / "data.dat"], 5)
    published = np.loadtxt(Path(benchmarks / name / "front.csv"), delimiter=",", skiprows=1)[:, :2]
    assert max(distance(rows, joins, point) for point in published) < 0.005  # the published curves are approximate


def test_a_solve_at_any_level_lands_on_the_first_papers_curve():
    check_against_plain_solves("green_sourcing", [], 20)
