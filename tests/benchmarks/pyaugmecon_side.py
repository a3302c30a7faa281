"""pyaugmecon's side of against_pyaugmecon.py, run by the peer's Python: MATRIX.npz SETTINGS_JSON POINTS.json."""

import json
import multiprocessing
import sys
from pathlib import Path


def pyomo_model(path):
    import numpy as np
    import pyomo.environ as pyo

    with np.load(path) as file:
        matrix = {name: values.tolist() for name, values in file.items()}
    start, index, value = matrix["start"], matrix["index"], matrix["value"]

    def limits(kind, position):
        sides = matrix[f"{kind}_lower"][position], matrix[f"{kind}_upper"][position]
        return tuple(side if np.isfinite(side) else None for side in sides)

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(matrix["integer"])))
    for column, variable in model.x.items():
        variable.bounds = limits("col", column)
        variable.domain = pyo.Integers if matrix["integer"][column] else pyo.Reals
    model.rows = pyo.ConstraintList()
    for row in range(len(start) - 1):
        lower, upper = limits("row", row)
        if start[row] < start[row + 1] and (lower, upper) != (None, None):
            body = pyo.quicksum(value[at] * model.x[index[at]] for at in range(start[row], start[row + 1]))
            model.rows.add(body == lower if lower == upper else (lower, body, upper))
    model.obj_list = pyo.ObjectiveList()
    for costs, constant, maximize in zip(matrix["costs"], matrix["constants"], matrix["maximize"], strict=True):
        body = constant + pyo.quicksum(cost * model.x[column] for column, cost in enumerate(costs) if cost)
        model.obj_list.add(expr=body, sense=pyo.maximize if maximize else pyo.minimize)
    model.obj_list.deactivate()
    return model


if __name__ == "__main__":
    multiprocessing.set_start_method("spawn", force=True)  # its locks must come from its workers' context
    from pyaugmecon import PyAugmecon

    result = PyAugmecon(pyomo_model(sys.argv[1]), json.loads(sys.argv[2])).solve()
    Path(sys.argv[3]).write_text(json.dumps([list(map(float, point)) for point in result.points]))
