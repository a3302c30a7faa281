"""The scenarios that `--vary` describes."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from clsc.errors import InputError
from clsc.instance.overrides import parse_override, split_items, typed_member, typed_number
from clsc.instance.scenarios.scenario import Scenario, check_count, combine
from clsc.model.words import number_text, whole


def vary(specs: Sequence[str]) -> list[Scenario]:
    """The grid of specifications such as `rate=0.1,0.5` and `demand*=0.8:1.2:0.1`; the last one changes fastest."""
    grid: list[Scenario] = []
    for spec in specs:
        override, place = parse_override(spec), f"--vary {spec[:200]}"
        texts: list[str] = []
        for item in split_items(override.value):
            if not item:
                raise InputError(f"{place}: a value is missing between the commas.")
            is_range = ":" in item and item[0] not in "'\"" and typed_number(item.split(":")[0].strip()) is not None
            texts += _range(item, place) if is_range else [item]
            check_count(len(texts), place)
        cells = [typed_member(text) if (number := typed_number(text)) is None else number for text in texts]
        cell, times = Counter(cells).most_common(1)[0]
        if times > 1:
            raise InputError(f"{place}: {cell} is given twice. Commas separate the values, and decimals take a point.")
        target = override.target
        axis = [
            Scenario(f"{target}={text}", (), (f"{target}={text}",), {target: cell})
            for text, cell in zip(texts, cells, strict=True)
        ]
        grid = combine(grid, axis)
    return grid


def _range(text: str, place: str) -> list[str]:
    """START:END:STEP, in exact fractions, so that the end is met and 0.3 is not 0.30000000000000004."""
    parts = [part.strip() for part in text.split(":")]
    numbers = [typed_number(part) for part in parts]
    if len(numbers) == 2 and all(isinstance(number, int) for number in numbers):
        numbers.append(1)
    if len(numbers) != 3 or not all(number is not None and math.isfinite(number) for number in numbers):
        raise InputError(f"{place}: write a range as START:END:STEP, such as 0.8:1.2:0.1.")
    start, end, step = (Fraction(repr(number)) for number in numbers)
    if step == 0 or (end - start) / step < 0:
        raise InputError(
            f"{place}: steps of {numbers[2]} never lead from {parts[0]} to {parts[1]}. Write START:END:STEP."
        )
    if start != end and abs(step) > abs(end - start):
        raise InputError(
            f"{place}: the step {numbers[2]} is longer than the range. Write START:END:STEP, in this order."
        )
    count = (end - start) // step + 1
    check_count(count, place)
    values = [start + index * step for index in range(count)]
    if all(part.endswith("%") for part in parts):
        return [f"{number_text(float(100 * value))}%" for value in values]
    return [number_text(whole(float(value))) for value in values]
