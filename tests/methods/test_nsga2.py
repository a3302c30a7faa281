import numpy as np
import pytest

from support_fronts import KP12_PQR, front_of, kp12_values, pareto, points

SITES = """
set S := 1..6; var Open {S} binary; var Flow {S} >= 0; var Trucks integer >= 0;
s.t. Link {s in S}: Flow[s] <= 4 * Open[s];  s.t. Need: sum {s in S} Flow[s] = 10;
s.t. Carry: Flow[5] + Flow[6] <= 3 * Trucks;  s.t. Few: sum {s in S} Open[s] <= 4;
minimize cost: 2 * Trucks + sum {s in S} (5 * s * Open[s] + s * Flow[s]);
minimize dirt: sum {s in S} (7 - s)^2 * Flow[s];
"""
SHORT = {"method": "nsga2", "generations": 8, "population": 16}


def test_points_are_feasible_labelled_heuristic_and_fixed_by_the_seed():
    front = front_of(SITES, seed=3, **SHORT)
    assert set(front["status"]) == {"heuristic"}
    assert points(front) == points(front_of(SITES, seed=3, **SHORT)) != points(front_of(SITES, seed=4, **SHORT))
    # By hand: the three cheapest sites carry 4, 4, 2, and the three cleanest 2, 4, 4 with three trucks.
    assert (points(front)[0], points(front)[-1]) == ((48, 276), (133, 38))
    assert front["design"].nunique() > 3


def test_a_knapsacks_points_are_real_choices_and_mostly_on_the_front():
    values = kp12_values()
    truth = pareto(values, (-1, -1, 1))
    found = set(points(front_of(KP12_PQR, method="nsga2")))
    assert found <= set(map(tuple, values.tolist()))
    assert len(found & truth) >= 0.8 * len(truth)


def test_a_model_without_binaries_is_searched_by_position_alone():
    found = np.array(points(front_of("var x >= 0, <= 8; minimize a: x; minimize b: 16 - 2 * x;", **SHORT)))
    assert len(found) > 10
    assert found[:, 1] == pytest.approx(16 - 2 * found[:, 0])
