"""Random numbers. Each entry has its own, so none depends on the order or the number of the others."""

import hashlib
from collections import Counter

import numpy as np

from clsc.algebra.arrays.rows import Rows
from clsc.algebra.arrays.values import Coding, Values, picked
from clsc.algebra.evaluation.functions import one_by_one
from clsc.model.words import quoted


def units(seed: str, coding: Coding, rows: Rows) -> Values:
    """The next number of each row's entry: between 0 and 1, ends excluded."""
    entries, up = rows.entries()
    drawn = entries.drawn = Counter() if entries.drawn is None else entries.drawn
    keys = coding.keys_of(picked(list(entries.columns.values()), up), rows.size)
    found = []
    for entry, key in zip(up.tolist(), keys, strict=True):
        drawn[entry] += 1
        parts = (quoted(part) if isinstance(part, str) else repr(part) for part in key)
        label = " ".join([seed, rows.statement.name, *parts, str(drawn[entry])])
        found.append(int.from_bytes(hashlib.blake2b(label.encode(), digest_size=8).digest()) >> 12)
    return (np.array(found, np.float64) + 0.5) / 2**52


def shaped(function: str, unit: Values, args: list[Values]) -> Values:
    if function == "Irand224":
        return np.floor(unit * 2**24)
    first, second = args or (0.0, 1.0)
    if function.startswith("Normal"):
        from statistics import NormalDist

        return first + second * one_by_one(NormalDist().inv_cdf, 12)(unit)
    return np.where(first > second, np.nan, first + (second - first) * unit)
