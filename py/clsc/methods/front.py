"""What every method takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from clsc.engines.interface import Vector
from clsc.methods.records import Point


@dataclass(frozen=True)
class Settings:
    points: int | None = None
    seed: int = 1
    generations: int | None = None
    population: int | None = None

    def levels(self, objectives: int) -> int:
        """Fewer by default for more objectives, as the grid has a level of each in every cell."""
        return self.points or {2: 11, 3: 6, 4: 4}.get(objectives, 3)


@dataclass(frozen=True)
class Found:
    """A point to report."""

    point: Point
    trouble: str = ""  # why it is not proven, if it is not
    joins_next: bool = False
    attained: bool = True


@dataclass(frozen=True)
class Missing:
    """A part of the front that was not settled: for some objectives, by position, a range of minimised values."""

    reason: str
    ranges: dict[int, tuple[float, float]] = field(default_factory=dict)
    what: str = ""


@dataclass
class Front:
    payoff: list[Found | None]  # a row per objective
    points: list[Found] = field(default_factory=list)  # best first objective first
    missing: list[Missing] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unreached: int = 0  # how many of the parts missing have no point at all
    segments: bool = False
    heuristic: bool = False


def nondominated(found: list[Found], tolerance_at: Callable[[Vector], Vector]) -> list[Found]:
    """Without duplicates and dominated points, in order. Of equal points, a proven one stays."""
    kept: list[Found] = []
    values = np.empty((0, len(found[0].point.objectives) if found else 0))
    for item in sorted(found, key=lambda item: (bool(item.trouble), item.point.objectives)):
        z, tolerance = np.array(item.point.objectives), tolerance_at(item.point.objectives)
        if not np.all(values <= z + tolerance, axis=1).any():
            stays = ~np.all(z <= values + tolerance, axis=1)
            kept = [*(old for old, stay in zip(kept, stays, strict=True) if stay), item]
            values = np.vstack([values[stays], z])
    # Rounded, so that noise in an objective that two points share does not decide their order.
    return sorted(kept, key=lambda item: [float(f"{value:.11g}") for value in item.point.objectives])
