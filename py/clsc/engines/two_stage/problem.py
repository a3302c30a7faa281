"""A two-stage problem: a matrix for each scenario, of which the design's columns are shared."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from clsc.engines.two_stage.risk import Goal
from clsc.model.matrix import Block, Flags, Floats, Ints, Matrix
from clsc.model.types import Key

Family = list[tuple[int, Block]]  # one variable or constraint, in each scenario that has it


class ScenarioKeys(Sequence[Key]):
    """Each scenario's keys after its name. There may be millions, so they are made only when read."""

    def __init__(self, parts: list[tuple[str, Sequence[Key]]]) -> None:
        self._parts, self._starts = parts, [0, *accumulate(len(keys) for _, keys in parts)]

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, position: Any) -> Any:
        chosen = range(len(self))[position]
        if isinstance(chosen, range):
            return [self[each] for each in chosen]
        name, keys = self._parts[part := bisect_right(self._starts, chosen) - 1]
        return (name, *keys[chosen - self._starts[part]])

    def __iter__(self) -> Iterator[Key]:
        return ((name, *key) for name, keys in self._parts for key in keys)


@dataclass(frozen=True, eq=False)
class TwoStage:
    """The matrices have the same objectives, and the same entries of each variable of the design, in any order."""

    names: Sequence[str]
    probabilities: Floats
    matrices: Sequence[Matrix]
    design: Sequence[str]
    goals: Sequence[Goal]

    def only(self, numbers: list[int]) -> "TwoStage":
        """These scenarios alone and without goals, to ask whether one design can serve them."""
        names, matrices = [self.names[n] for n in numbers], [self.matrices[n] for n in numbers]
        return replace(self, names=names, probabilities=np.ones(len(names)) / len(names), matrices=matrices, goals=())

    @property
    def objectives(self) -> list[int]:
        """Those of the model that the goals measure."""
        return list(dict.fromkeys(goal.of for goal in self.goals))

    @property
    def only_means(self) -> bool:
        return all(goal.risk.is_mean for goal in self.goals)

    @cached_property
    def design_columns(self) -> list[Ints]:
        return [columns_like(matrix, self.matrices[0], self.design) for matrix in self.matrices]

    @cached_property
    def _numbering(self) -> tuple[list[Block], list[Ints]]:
        """A block per variable, as in a run, so that reports need not know of scenarios."""
        blocks: list[Block] = []
        places = [np.zeros(len(matrix.integer), np.int32) for matrix in self.matrices]
        width = 0
        for family in families([matrix.variables for matrix in self.matrices]):
            once = not family[0][1].helper and family[0][1].name in self.design
            blocks.append(self.joined(family, width, once))
            for number, block in family[:1] if once else family:
                places[number][block.span] = np.arange(width, width := width + len(block.keys))
        for own, columns in zip(places, self.design_columns, strict=True):
            own[columns] = places[0][self.design_columns[0]]
        return blocks, places

    def joined(self, family: Family, start: int, once: bool) -> Block:
        keys = ScenarioKeys([(self.names[number], block.keys) for number, block in family])
        return replace(family[0][1], start=start, keys=family[0][1].keys if once else keys)

    @property
    def variables(self) -> list[Block]:
        return self._numbering[0]

    @property
    def places(self) -> list[Ints]:
        """For each scenario, where its columns are in the whole."""
        return self._numbering[1]

    @cached_property
    def shared(self) -> Ints:
        """The design's columns in the whole."""
        return self.places[0][self.design_columns[0]]

    @cached_property
    def design_is_integer(self) -> Flags:
        return self.matrices[0].integer[self.design_columns[0]]

    @cached_property
    def signs(self) -> Floats:
        return np.array([-1.0 if objective.maximize else 1.0 for objective in self.matrices[0].objectives])

    def settled(self, solution: Floats, held: Collection[int] = ()) -> Floats:
        """With the true values of terms such as `max`, where a solver may have left room."""
        for matrix, places in zip(self.matrices, self.places, strict=True):
            if matrix.settle:
                own = np.flatnonzero(np.isin(places, list(held))).tolist()
                solution[places] = matrix.settle(solution[places], own)
        return solution

    def outcomes(self, solution: Floats) -> Floats:
        """A row per scenario with each of the model's objectives, minimised."""
        rows = []
        for matrix, places in zip(self.matrices, self.places, strict=True):
            used = np.flatnonzero(own := solution[places])  # an infinite cost is never paid
            rows.append(matrix.costs[:, used] @ own[used] + matrix.constants)
        return np.array(rows) * self.signs


def families(scenarios: Sequence[Sequence[Block]]) -> list[Family]:
    """The scenarios' blocks by name. Helpers may share a name, so the first of each go together, and so on."""
    found: dict[tuple, Family] = {}
    for number, blocks in enumerate(scenarios):
        seen = Counter[tuple]()
        for block in blocks:
            seen[label := (block.name, block.helper)] += 1
            found.setdefault((label, seen[label]), []).append((number, block))
    return list(found.values())


def columns_like(matrix: Matrix, pattern: Matrix, names: Sequence[str]) -> Ints:
    """The matrix's columns for these variables, in the order in which the pattern has their entries."""
    blocks, columns = {block.name: block for block in matrix.variables}, list[int]()
    for wanted in (block for block in pattern.variables if block.name in names):
        block = blocks[wanted.name]
        place = {key: block.start + position for position, key in enumerate(block.keys)}
        columns += [place[key] for key in wanted.keys]
    return np.array(columns, dtype=np.int32)
