"""GLPK's rows and columns as a `Matrix`: objectives become costs again, and idle columns go."""

from collections.abc import Callable, Sequence

import numpy as np

from clsc.errors import InputError
from clsc.limits import MAX_OBJECTIVES
from clsc.model.mathprog import NEARLY_INFINITE
from clsc.model.matrix import Block, Flags, Floats, Ints, Matrix, Objective, entry_name, locate
from clsc.model.process import Reply
from clsc.model.rewrite import defining_row
from clsc.model.types import Key, Model

Entries = dict[str, list[str]]  # per declaration, GLPK's names for its rows or columns
KeyReader = Callable[[str, list[str], list[int] | None], Sequence[Key]]


def assemble(model: Model, reply: Reply, columns: Entries, rows: Entries, keys: KeyReader) -> Matrix:
    col_lower, col_upper, row_lower, row_upper = (
        _bounds(reply[name]) for name in ("col_lower", "col_upper", "row_lower", "row_upper")
    )
    row = np.repeat(np.arange(len(row_lower), dtype=np.int32), np.frombuffer(reply["lengths"], np.int32))
    column = np.frombuffer(reply["index"], np.int32) - 1
    value = np.frombuffer(reply["value"], np.float64)
    col_spans, row_spans = _spans(columns), _spans(rows)

    objectives: list[Objective] = []
    own_columns: list[int] = []
    own_rows: list[int] = []
    for name, declared in model.objectives.items():
        for key in keys(name, columns.get(name, []), None):
            objectives.append(Objective(entry_name(name, key), declared.maximize, declared.description))
        own_columns += col_spans.get(name, ())
        own_rows += row_spans.get(defining_row(model.prefix, name), ())
        if len(objectives) > MAX_OBJECTIVES:
            raise InputError(f"{model.path}, line {declared.line}: there are more than {MAX_OBJECTIVES} objectives")

    # Each equality reads `objective - expression = constant`.
    costs, constants = np.zeros((len(objectives), len(col_lower))), row_lower[own_rows] + 0.0
    for k, own in enumerate(own_rows):
        span = slice(*np.searchsorted(row, [own, own + 1]))
        costs[k, column[span]] = -value[span]
        costs[k, own_columns[k]] = 0.0
        for earlier in np.flatnonzero(costs[k, own_columns]):
            factor, costs[k, own_columns[earlier]] = costs[k, own_columns[earlier]], 0.0
            costs[k] += factor * costs[earlier]
            constants[k] += factor * constants[earlier]
    kept_rows = np.ones(len(row_lower), bool)
    kept_rows[own_rows] = False
    stays = kept_rows[row]
    row, column, value = row[stays], column[stays], value[stays]
    for k, own in enumerate(own_columns):
        if (uses := column == own).any():
            for bound in (row_lower, row_upper):
                bound[row[uses]] -= value[uses] * constants[k]
            row, column, value = _substituted(row, column, value, uses, costs[k])

    kept = (costs != 0).any(axis=0) | (col_lower > 0) | (col_upper < 0)
    kept[column] = True
    integer = np.zeros(len(kept), bool)
    for name, declared in model.variables.items():
        integer[col_spans.get(name, range(0))] = declared.integer
        kept[col_spans.get(name, range(0))] |= not declared.keys
    kept[own_columns] = False

    defined = {defining_row(model.prefix, name): name for name, found in model.variables.items() if found.computed}
    names = {**{name: name for name in model.constraints}, **defined}
    in_order = [*(name for name in rows if name in names), *(name for name in names if name not in rows)]
    matrix = Matrix(
        col_lower=col_lower[kept],
        col_upper=col_upper[kept],
        integer=integer[kept],
        row_lower=row_lower[kept_rows],
        row_upper=row_upper[kept_rows],
        start=np.append(0, np.cumsum(np.bincount(row, minlength=len(kept_rows))[kept_rows])).astype(np.int32),
        index=(np.cumsum(kept) - 1).astype(np.int32)[column],
        value=value,
        objectives=tuple(objectives),
        costs=np.ascontiguousarray(costs[:, kept]),
        constants=constants,
        variables=_blocks({name: name for name in model.variables}, columns, kept, keys),
        constraints=_blocks({name: names[name] for name in in_order}, rows, kept_rows, keys),
    )
    _refuse_infinite(model, matrix)
    return matrix


def _bounds(raw: bytes) -> Floats:
    bounds = np.frombuffer(raw, np.float64)
    return np.where(abs(bounds) >= NEARLY_INFINITE, np.copysign(np.inf, bounds), bounds + 0.0)


def _spans(entries: Entries) -> dict[str, range]:
    spans, start = {}, 0
    for name, listed in entries.items():
        spans[name] = range(start, start + len(listed))
        start += len(listed)
    return spans


def _substituted(row: Ints, column: Ints, value: Floats, uses: Flags, costs: Floats) -> tuple[Ints, Ints, Floats]:
    """Put an objective's terms where constraints use its name."""
    terms = np.flatnonzero(costs)
    rows = np.append(row[~uses], np.repeat(row[uses], len(terms))).astype(np.int64)
    columns = np.append(column[~uses], np.tile(terms, int(uses.sum()))).astype(np.int64)
    cells, position = np.unique(rows * len(costs) + columns, return_inverse=True)
    sums = np.bincount(position, np.append(value[~uses], np.outer(value[uses], costs[terms]))).astype(np.float64)
    cells, sums = cells[sums != 0], sums[sums != 0]
    return (cells // len(costs)).astype(np.int32), (cells % len(costs)).astype(np.int32), sums


def _blocks(names: dict[str, str], entries: Entries, kept: Flags, keys: KeyReader) -> tuple[Block, ...]:
    """`names` leads from GLPK's name for a declaration to the user's."""
    blocks, start, spans = [], 0, _spans(entries)
    for inner, name in names.items():
        stays = kept[spans.get(inner, range(0))]
        found = keys(name, entries.get(inner, []), None if stays.all() else np.flatnonzero(stays).tolist())
        blocks.append(Block(name, start, found))
        start += len(found)
    return tuple(blocks)


def _refuse_infinite(model: Model, matrix: Matrix) -> None:
    """Infinity may only lift a limit."""

    def refuse(name: str, key: Key, what: str) -> InputError:
        line = {**model.constraints, **model.variables, **model.objectives}[name.partition("[")[0]].line
        return InputError(f"{model.path}, line {line}: {entry_name(name, key)} has {what}. Give it a finite value")

    for position in np.flatnonzero(abs(matrix.value) >= NEARLY_INFINITE)[:1]:
        variable = entry_name(*locate(matrix.variables, matrix.index[position]))
        raise refuse(*locate(matrix.constraints, matrix.entry_rows[position]), f"an infinite coefficient on {variable}")
    for objective, costs, constant in zip(matrix.objectives, matrix.costs, matrix.constants, strict=True):
        if abs(np.append(costs, constant)).max() >= NEARLY_INFINITE:
            raise refuse(objective.name, (), "an infinite term")
    for blocks, lower, upper in (
        (matrix.variables, matrix.col_lower, matrix.col_upper),
        (matrix.constraints, matrix.row_lower, matrix.row_upper),
    ):
        for position in np.flatnonzero((lower == np.inf) | (upper == -np.inf))[:1]:
            raise refuse(*locate(blocks, int(position)), "an infinite bound that nothing can meet")
