"""Of two sites that are alike, a sampled front stays with one."""

import pytest

import clsc

MODEL = """set TWINS := {"A", "B", "C"};
var Open {TWINS} binary; var Make {TWINS} >= 0; var Filter binary; var Cleaned >= 0;
minimize cost: sum {t in TWINS} (10 * Open[t] + 0.1 * Make[t]) + 7 * Filter + 0.3 * Cleaned;
minimize co2: sum {t in TWINS} Make[t] - Cleaned;
s.t. Need: sum {t in TWINS} Make[t] = 60; s.t. Room {t in TWINS}: Make[t] <= 100 * Open[t];
s.t. Fitted: Cleaned <= 40 * Filter;
"""


@pytest.mark.parametrize("points", [3, 5])
def test_a_change_of_design_brings_no_change_of_twin_with_it(write, points):
    result = clsc.run(write("m.mod", MODEL), points=points, workers=1)
    cleaned = [40 * step / (points - 1) for step in range(points)]
    assert result.front["cost"].tolist() == pytest.approx([16, *(23 + 0.3 * amount for amount in cleaned[1:])])
    assert result.solutions["Open"]["TWINS"].nunique() == 1


@pytest.mark.parametrize("points", [5, 9, 11])
def test_nor_in_the_bundled_model_whose_two_suppliers_tie(points):
    assert clsc.run("green_sourcing", points=points, workers=1).solutions["Select_Supplier"]["SUPPLIERS"].nunique() == 1
