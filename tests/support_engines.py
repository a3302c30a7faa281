"""Small models for the engines' tests."""

from pathlib import Path

import numpy as np

from clsc.instance import dat_text, load_instance
from clsc.model import parse_model, translate


def load(text):
    """The model and instance of a text with its own data section, if it needs one."""
    model = parse_model(text, Path("plan.mod"))
    return model, load_instance(model, [])


def matrix_of(model, instance):
    return translate(model, dat_text(model, instance))


def market_split(rows=5):
    """Solutions are easy to find, and the best is out of any solver's reach for minutes (Cornuéjols and Dawande)."""
    weights = np.random.default_rng(1).integers(1, 100, (rows, 10 * (rows - 1)))
    lines = [f"var X {{0..{weights.shape[1] - 1}}} binary; var Over {{1..{rows}}} >= 0; var Under {{1..{rows}}} >= 0;"]
    lines.append(f"minimize miss: 1000 + sum {{i in 1..{rows}}} (Over[i] + Under[i]);")
    for i, row in enumerate(weights, 1):
        terms = " + ".join(f"{weight} * X[{j}]" for j, weight in enumerate(row))
        lines.append(f"subject to Split{i}: {terms} + Under[{i}] - Over[{i}] = {row.sum() // 2}.5;")
    return "\n".join(lines)
