from itertools import product

import pytest

from clsc.methods.selection import utilities
from support_papers import TEST_DATA, Data, Printed, best, exported, near, solve

MODEL = "responsive"
HAND = TEST_DATA / "responsive.dat"
# The paper's ranges leave every capacity slack at this size.
CROWDED = [
    *("warehouse_capacity*=0.2", "plant_capacity*=0.025", "disassembler_capacity*=0.02"),
    "remanufacturing_capacity*=0.015",
]
TABLE_IV = [
    *((3484399.97, 0.14), (3484505.42, 0.20), (3484718.69, 0.25), (3484963.26, 0.31), (3485292.72, 0.37)),
    *((3485755.60, 0.42), (3486652.88, 0.48), (3487864.34, 0.53), (3494237.05, 0.59), (3853099.30, 0.64)),
    (3861005.36, 0.70),
]


def test_the_selection_procedure_gives_tables_vi_and_vii():
    points = [(cost, -responsiveness) for cost, responsiveness in TABLE_IV]
    first = [1, 0.99972, 0.999154, 0.998504, 0.997629, 0.9964, 0.994018, 0.990801, 0.97388, 0.020993, 0]
    second = [0, 0.107143, 0.196429, 0.303571, 0.410714, 0.5, 0.607143, 0.696429, 0.803571, 0.892857, 1]
    both = [0.5, 0.553431, 0.597791, 0.651038, 0.704172, 0.7482, 0.80058, 0.843615, 0.888726, 0.456925, 0.5]
    for weights, published in ((1, 0), first), ((0, 1), second), ((0.5, 0.5), both):
        assert list(utilities(points, weights)) == pytest.approx(published, abs=5e-7)
    assert utilities(points, (0.5, 0.5)).argmax() + 1 == 9


def test_a_front_worked_by_hand():
    front = solve(MODEL, HAND, points=3).front
    # F2 would save 300 on production for 500 more. 300 units go out, 90 come back and 63 are remanufactured.
    fixed, variable, transport = 1000 + 400 + 300, 300 * (10 + 1) + 90 * (4 + 6) + 63 * 7, 2 * (300 + 300 + 90 + 63)
    # W1 alone has 100 units on time, and flies more at 3 a unit. W2 alone has 200 for 100 more. Both have all 300.
    assert list(front["Fixed_Cost"]) == [fixed, fixed + 100, fixed + 500]
    assert list(front["Variable_Cost"]) == near([variable] * 3)
    assert list(front["Transport_Cost"]) == near([transport] * 3)
    assert list(front["cost"]) == near([fixed + variable + transport + extra for extra in (0, 100, 500)])
    expected = [0.5 * on_time / 300 + 0.5 * 30 / (0.7 * 300) for on_time in (100, 200, 300)]
    assert list(front["responsiveness"]) == pytest.approx(expected)
    flown = best(MODEL, HAND, bounds=[f"responsiveness>={expected[0] + 0.5 * 20 / 300}"])
    assert (flown["Fixed_Cost"], flown["Transport_Cost"]) == near((fixed, transport + 20 * 3))


def test_responsiveness_tops_out_at_five_sevenths():
    row = best(MODEL, objective="responsiveness", overrides=["delivery_deadline=8", "collection_deadline=8"])
    assert row["responsiveness"] == pytest.approx(0.714, abs=5e-4)


def test_one_plant_does_at_the_papers_size():
    assert all(len(x["Open_Plant"]) == 1 for _, x in exported(solve(MODEL, points=3)))


def variable_cost(d, q, u, w, y):
    return (
        q.priced(lambda p, f, _, mode: d.production_cost[p, f])
        + u.priced(lambda p, warehouse, _, mode: d.handling_cost[p, warehouse])
        + w.priced(lambda p, c, i, mode: d.collection_cost[p, c] + d.disassembly_cost[p, i])
        + y.priced(lambda p, _, f, mode: d.remanufacturing_cost[p, f])
    )


def transport_cost(d, q, u, w, y):
    legs = (q, d.supply_cost), (u, d.delivery_cost), (w, d.return_cost), (y, d.recovery_cost)
    return sum(amount * prices[key] for flow, prices in legs for key, amount in flow.items())


def fixed_cost(d, x1, x2, x3):
    return (
        x1.priced(d.plant_fixed_cost.get)
        + x2.priced(d.warehouse_fixed_cost.get)
        + x3.priced(d.disassembler_fixed_cost.get)
    )


def responsiveness(d, u, w):
    total = sum(d.demand.values())
    forward = u.priced(lambda p, *lane: float(d.delivery_time[lane] <= d.delivery_deadline))
    reverse = w.priced(lambda p, *lane: float(d.collection_time[lane] <= d.collection_deadline))
    return forward * (0.5 / total) + reverse * (0.5 / (0.7 * total))


@pytest.mark.parametrize("overrides", [[], CROWDED], ids=["small", "crowded"])
def test_the_printed_rows_give_the_same_front(overrides):
    d, printed = Data(MODEL, overrides=overrides), Printed()
    x1, x2, x3 = (printed.choices(sites) for sites in (d.PLANTS, d.WAREHOUSES, d.DISASSEMBLERS))
    chain = [d.PLANTS, d.WAREHOUSES, d.CUSTOMERS, d.DISASSEMBLERS, d.PLANTS]
    q, u, w, y = (printed.amounts(d.PRODUCTS, *chain[leg : leg + 2], d.MODES) for leg in range(4))
    for f in d.PLANTS:
        printed.add(q(..., f) <= d.plant_capacity[f] * x1(f))
        printed.add(y(..., ..., f) <= d.remanufacturing_capacity[f] * x1(f))
    for warehouse in d.WAREHOUSES:
        printed.add(q(..., ..., warehouse) <= d.warehouse_capacity[warehouse] * x2(warehouse))
        for p in d.PRODUCTS:
            printed.add(u(p, warehouse) <= q(p, ..., warehouse))
    for i in d.DISASSEMBLERS:
        printed.add(w(..., ..., i) <= d.disassembler_capacity[i] * x3(i))
        for p in d.PRODUCTS:
            printed.add(y(p, i) == 0.7 * w(p, ..., i))
    for (c, p), demand in d.demand.items():
        printed.add(u(p, ..., c) == demand)
        printed.add(w(p, c) == 0.3 * demand)
    cost = fixed_cost(d, x1, x2, x3) + variable_cost(d, q, u, w, y) + transport_cost(d, q, u, w, y)

    front = solve(MODEL, points=4, overrides=overrides).front
    assert len(front) > 2
    assert printed.least(cost) == near(front["cost"].iloc[0])
    assert -printed.least(-responsiveness(d, u, w)) == pytest.approx(front["responsiveness"].iloc[-1])
    for _, row in front.iloc[1:].iterrows():
        printed.add(responsiveness(d, u, w) >= row["responsiveness"] - 1e-7)
        assert printed.least(cost) == near(row["cost"])


def test_exported_flows_obey_the_model():
    d = Data(MODEL, overrides=CROWDED)
    for row, x in exported(solve(MODEL, points=3, overrides=CROWDED)):
        q, u, w, y = flows = [x[name] for name in ("Supply", "Deliver", "Collect", "Recover")]
        x1, x2, x3 = x["Open_Plant"], x["Open_Warehouse"], x["Open_Disassembler"]
        for (c, p), demand in d.demand.items():
            assert (u(p, ..., c), w(p, c)) == near((demand, 0.3 * demand))
        for p, warehouse in product(d.PRODUCTS, d.WAREHOUSES):
            assert u(p, warehouse) == near(q(p, ..., warehouse))
        for p, i in product(d.PRODUCTS, d.DISASSEMBLERS):
            assert y(p, i) == near(0.7 * w(p, ..., i))
        loads = [
            *((q(..., f), x1(f) * d.plant_capacity[f]) for f in d.PLANTS),
            *((y(..., ..., f), x1(f) * d.remanufacturing_capacity[f]) for f in d.PLANTS),
            *((q(..., ..., site), x2(site) * d.warehouse_capacity[site]) for site in d.WAREHOUSES),
            *((w(..., ..., i), x3(i) * d.disassembler_capacity[i]) for i in d.DISASSEMBLERS),
        ]
        assert all(load <= room * (1 + 1e-7) for load, room in loads)
        parts = [fixed_cost(d, x1, x2, x3), variable_cost(d, *flows), transport_cost(d, *flows)]
        assert list(row[["Fixed_Cost", "Variable_Cost", "Transport_Cost", "cost"]]) == near([*parts, sum(parts)])
        assert row["responsiveness"] == pytest.approx(responsiveness(d, u, w))
