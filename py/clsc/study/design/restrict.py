"""A script's `fix`, --design, --fix and --bound on variables, as narrower bounds on columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf, isfinite

import numpy as np

from clsc.algebra import Validation, domain_keys, translate
from clsc.engines.embedded.prepare.constraints import Constraints
from clsc.engines.interface import Layout
from clsc.errors import InputError
from clsc.instance import Instance
from clsc.model import Key, Model
from clsc.model.matrix import Block, Matrix
from clsc.model.words import did_you_mean, entry, number_text, some
from clsc.study.options import Limit, Options
from clsc.study.rounding import range_in_words, rounded_off


@dataclass(frozen=True)
class Hold:
    """What one option asks of one entry of a variable."""

    option: str
    name: str
    key: Key
    lower: float
    upper: float


def ready_for(
    holds: Sequence[Hold], model: Model, instance: Instance, options: Options, plain: tuple[Validation, Matrix]
) -> tuple[Validation, Matrix]:
    """The `plain` translation, or a new one if the options need columns or rows that it lacks."""
    matrix, needed = plain[1], off_zero(holds)
    limited = limits_on_terms(model, instance, options) if matrix.settle else []
    if limited or needed - {(hold.name, hold.key) for hold, _ in columns_of(matrix, holds)}:
        return translate(model, instance, limited=limited, needed=needed)
    return plain


def off_zero(holds: Sequence[Hold]) -> set[tuple[str, Key]]:
    """The entries that need a column even if nothing uses them, as without one they would be reported as 0."""
    return {(hold.name, hold.key) for hold in holds if not hold.lower <= 0 <= hold.upper}


def objective_limits(model: Model, options: Options) -> list[Limit]:
    """The other --bounds."""
    limits = [limit for limit in options.limits() if _base(limit[0]) not in model.variables]
    for name in (_base(name) for name, _, _ in limits):
        if not name.startswith(tuple(model.objectives)):
            hint = did_you_mean(name, [*model.objectives, *model.variables])
            hint += f" Its objectives are: {', '.join(model.objectives)}."
            raise InputError(f"--bound: the model has no objective {name}, and no variable of that name.{hint}")
    return limits


def limits_on_terms(model: Model, instance: Instance, options: Options) -> list[Limit]:
    """What `translate` must know of: the limits on objectives and defined variables, any of which may hold a max."""
    fixed = [*(text.partition("=")[0] for text in options.fix), *(options.design_values or ()), *instance.fixed]
    found = []
    for name, lower, upper in [*options.limits(), *((name, 0.0, 0.0) for name in fixed)]:
        if (variable := model.variables.get(_base(name))) is None:  # a hedge adds its measure to an objective's name
            name = max(filter(name.startswith, model.objectives), key=len, default=name)
        if variable is None or variable.computed:
            found.append((name, lower, upper))
    return found


def _base(name: str) -> str:
    return name.partition("[")[0].strip()


def holds_of(model: Model, instance: Instance, options: Options) -> list[Hold]:
    """Of the values given to one entry, the last counts. Bounds all count. `options` must have passed `with_design`."""
    fixed = {
        (hold.name, hold.key): hold for hold in (*_of_script(model, instance), *_of_design(model, instance, options))
    }
    if not (options.fix or options.bounds):
        return list(fixed.values())
    from clsc.study.design import typed

    for text in options.fix:
        name, keys, value = typed.fixed(model, instance, text)
        fixed |= {(name, key): _fixing("--fix", model, name, key, value) for key in keys}
    holds = list(fixed.values())
    for text, (name, lower, upper) in zip(options.bounds, options.limits(), strict=True):
        if _base(name) in model.variables:
            keys = typed.bounded(model, instance, text, name)
            holds += [Hold("--bound", _base(name), key, lower, upper) for key in keys]
    return holds


def _of_script(model: Model, instance: Instance) -> Iterator[Hold]:
    for name, values in instance.fixed.items():
        for key in filter(values.__contains__, variable_keys(model, instance, name)):
            try:
                yield _fixing("fix", model, name, key, values[key])
            except InputError as error:
                raise InputError(f"{instance.place(name, key)}: {error}") from None


def _of_design(model: Model, instance: Instance, options: Options) -> Iterator[Hold]:
    assert options.design is None or options.design_values is not None
    for name, rows in (options.design_values or {}).items():
        values = {tuple(key): value for *key, value in rows}
        keys = variable_keys(model, instance, name)
        if strangers := values.keys() - set(keys):
            raise InputError(
                f"--design {options.design} has {some(sorted(entry(name, key) for key in strangers))}, which "
                f"{model.name} lacks with this data. Give a design of this model and its members."
            )
        yield from (_fixing("--design", model, name, key, values.get(key, 0)) for key in keys)


def variable_keys(model: Model, instance: Instance, name: str) -> list[Key]:
    """Every entry, also those that the matrix leaves out because nothing uses them."""
    keys: list[Key] | None = domain_keys(model, instance, name) if model.variables[name].keys else [()]
    if keys is None:
        raise InputError(f"clsc cannot tell which entries {name} has. Give its sets in the data.")
    return keys


def _fixing(option: str, model: Model, name: str, key: Key, value: float) -> Hold:
    declared = model.variables[name]
    if declared.integer and (value % 1 or (declared.binary and value not in (0, 1))):
        kind = "binary. Give it 0 or 1" if declared.binary else "an integer. Give it a whole number"
        raise InputError(f"{option} sets {entry(name, key)} to {number_text(value)}, but it is {kind}.")
    # A capacity that was rounded down in a result file must still serve the demand that it was chosen for.
    slack = 0.0 if declared.integer else rounded_off(value)
    return Hold(option, name, key, value - slack, value + slack)


def columns_of(matrix: Matrix | Layout, holds: Sequence[Hold]) -> Iterator[tuple[Hold, int]]:
    """An entry without a column is in no row and no objective, so its value changes nothing."""
    names = {hold.name for hold in holds}
    place = {(b.name, key): b.start + i for b in matrix.variables if b.name in names for i, key in enumerate(b.keys)}
    return ((hold, place[hold.name, hold.key]) for hold in holds if (hold.name, hold.key) in place)


def held(matrix: Matrix, holds: Sequence[Hold]) -> Matrix:
    if not holds:
        return matrix
    lower, upper = matrix.col_lower.copy(), matrix.col_upper.copy()
    for hold, column in columns_of(matrix, holds):
        low, high = lower[column], upper[column]
        if hold.lower > high or hold.upper < low:
            own = (low, high) == (matrix.col_lower[column], matrix.col_upper[column])
            asked = _in_words(hold.lower, hold.upper)
            raise InputError(
                f"{hold.option} wants {entry(hold.name, hold.key)} to be {asked}, which is outside its bounds: by "
                f"{'the model' if own else 'the other options'} it is {_in_words(low, high)}."
            )
        lower[column], upper[column] = max(low, hold.lower), min(high, hold.upper)
    return replace(matrix, col_lower=lower, col_upper=upper)


def _in_words(lower: float, upper: float) -> str:
    low, high = f"{lower:.11g}", f"{upper:.11g}"
    return low if low == high else range_in_words(low, high)


def held_by_rows(matrix: Matrix, holds: Sequence[Hold]) -> Matrix:
    """The same problem with constraints named like `--fix Open`, so that a diagnosis can tell them from the model."""

    def family(pair: tuple[Hold, int]) -> str:
        return f"{pair[0].option} {pair[0].name}"

    for name, group in groupby(sorted(columns_of(matrix, holds), key=family), family):
        own, columns = zip(*group, strict=True)
        # A side that the variable's own bound already sees to must not take the blame.
        lower, upper = np.array([(hold.lower, hold.upper) for hold in own], dtype=float).T
        lower[lower <= matrix.col_lower[list(columns)]], upper[upper >= matrix.col_upper[list(columns)]] = -inf, inf
        count = len(own)
        rows = Constraints(np.arange(count, dtype=np.int32), np.array(columns, np.int32), np.ones(count), lower, upper)
        matrix = with_rows(matrix, name, [hold.key for hold in own], rows)
    return matrix


def with_rows(matrix: Matrix, name: str, keys: Sequence[Key], more: Constraints) -> Matrix:
    """The matrix with one more constraint."""
    rows, block = Constraints.of(matrix).plus(more), Block(name, len(matrix.row_lower), keys)
    matrix = replace(matrix, row_lower=rows.lower, row_upper=rows.upper, constraints=(*matrix.constraints, block))
    return replace(matrix, start=rows.start, index=rows.column, value=rows.value)


def held_model(model: Model, holds: Sequence[Hold]) -> Model:
    """The same for AMPL. These are constraints, since its `fix` would override a variable's bounds."""
    from clsc.engines.ampl import text

    lines = []
    for number, hold in enumerate(holds):
        sides = ((">=", hold.lower), ("<=", hold.upper)) if hold.lower < hold.upper else (("=", hold.lower),)
        for side, (relation, value) in enumerate(sides):
            if isfinite(value):
                term = text.entry(hold.name, hold.key)
                lines.append(f"subject to {model.prefix}held{number}_{side}: {term} {relation} {float(value)!r};")
    return replace(model, text="\n".join([model.text, *lines, ""])) if lines else model
