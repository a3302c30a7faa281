"""Charts as plain data, which the workbook and the page both draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from clsc.report.content.front import Front
from clsc.report.content.labels import caption, unit
from clsc.report.content.numbers import Numbers, fit
from clsc.report.content.tables import rows_by, rows_with, sense
from clsc.study.plain import Table
from clsc.study.result import Quantity

# Neighbours differ in lightness as well as hue, for colour-blind readers and grey print.
PALETTE = (
    *("#1F6FB2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#6A4C9C", "#A6B828", "#8C564B", "#17A5B0", "#E8788A", "#5B6472"),
)
INK, GREY, ALARM = "#1B2330", "#7C8693", "#B42318"
MOST_PAIRS = 10  # beyond five objectives, each is drawn against the first alone
MOST_BARS = 25
SOLID, THIN, DOTTED = "solid", "thin", "dotted"


@dataclass
class Series:
    name: str
    x: list[Any]
    y: list[float | None]  # None breaks a line
    colour: str
    marker: str = "dot"  # dot, open, star, cross, bar, or empty for none
    line: str = ""
    rows: list[int | None] = field(default_factory=list)  # what each point stands for, for hovering and clicking
    legend: bool = True
    symbol: int = 0  # which shape a dot has, from 1, where points of several series may coincide


@dataclass
class Chart:
    title: str
    x_title: str
    y_title: str
    series: list[Series]
    categories: list[str] = field(default_factory=list)  # if given, x counts through these from 1
    lacking: list[float] = field(default_factory=list)  # each x at which a scenario has no result
    note: str = ""
    ends: list[list[str]] = field(default_factory=list)  # of parallel axes: each one's worst and best value

    def values(self, axis: str) -> list[float]:
        return [value for series in self.series for value in getattr(series, axis) if value is not None]


def shades(number: int) -> list[str]:
    """Colours for this many lines: distinct ones while they last, and otherwise a scale from light to dark."""
    if number <= len(PALETTE):
        return list(PALETTE[:number])
    ends = list(zip((0x9C, 0xD8, 0xC8), (0x12, 0x2B, 0x6B), strict=True))
    return ["#" + "".join(f"{round(a + (b - a) * n / (number - 1)):02X}" for a, b in ends) for n in range(number)]


def design_colours(designs: Sequence[str | None]) -> list[str]:
    """A colour for each row, by design. They repeat when there are many, but neighbours on the front differ."""
    numbers = {design: number for number, design in enumerate(dict.fromkeys(designs))}
    if len(PALETTE) < len(numbers) == len(designs):  # a design per point: colours would say nothing
        return [PALETTE[0]] * len(designs)
    return [PALETTE[numbers[design] % len(PALETTE)] for design in designs]


def axis_title(objective: Quantity) -> str:
    return f"{caption(objective.name, objective.description)} ({sense(objective)})"


def pairs(objectives: Sequence[Quantity]) -> list[tuple[Quantity, Quantity]]:
    every = list(combinations(objectives, 2))
    return every if len(every) <= MOST_PAIRS else every[: len(objectives) - 1]


class Plane:
    """A front's rows seen in two of its objectives."""

    def __init__(self, frame: Table, x: Quantity, y: Quantity, linked: bool = True) -> None:
        self.x, self.y = frame.column(x.column), frame.column(y.column)
        self.joins, self.attained = frame.column("joins_next"), frame.column("attained")
        self.linked = linked  # whether the page knows these rows, and can describe and select them

    def series(self, name: str, rows: Sequence[int | None], colour: str, **style: Any) -> Series:
        x, y = ([None if row is None else values[row] for row in rows] for values in (self.x, self.y))
        return Series(name, x, y, colour, rows=list(rows) if self.linked else [], **style)

    def drawn(self, name: str, rows: Sequence[int], colour: str, legend: bool = True, symbol: int = 0) -> list[Series]:
        """The segments that start at these rows, and those of the rows that are attained."""
        segments = self.steps([row for row in rows if self.joins[row] == 1])
        points = [row for row in rows if self.attained[row] != 0]
        every = [
            self.series(name, segments, colour, marker="", line=SOLID, legend=legend and not points),
            self.series(name, points, colour, legend=legend, symbol=symbol),
        ]
        return [series for series in every if series.x]

    def steps(self, starts: Sequence[int]) -> list[int | None]:
        """The path from each of these rows to the next, broken where they do not follow on."""
        path: list[int | None] = []
        for row in starts:
            if row + 1 < len(self.x):
                path += [row + 1] if path[-1:] == [row] else [None, row, row + 1]
        return path[1:]


def front_charts(front: Front) -> list[Chart]:
    """The front in each pair of objectives, coloured by design."""
    if not front:
        return []
    groups = _groups(front.designs)
    unproven = rows_with(front.table["status"].values, "feasible")

    charts = []
    for x, y in pairs(front.objectives):
        plane = Plane(front.stored, x, y)
        gaps = plane.steps(rows_with(front.joins, 0))
        series = [plane.series("gap", gaps, GREY, marker="", line=DOTTED)]
        series.append(plane.series("open end", rows_with(front.attained, 0), GREY, marker="open"))
        for group in groups:
            series += plane.drawn(*group)
        series.sort(key=lambda one: ("", "open", "dot").index(one.marker))  # no line or open end may hide a point
        series.append(plane.series("not proven optimal", unproven, ALARM, marker="cross"))
        series.append(plane.series("recommended", sorted(front.table.marked), INK, marker="star"))
        notes = {
            "Solid lines are on the front. Dotted ones only bridge its gaps.": 1 in plane.joins and bool(gaps),
            "An open end is dominated by another point.": 0 in plane.attained,
            "Colours change with the design, and repeat.": not any(legend for *_, legend in groups),
        }
        title = f"{y.name} against {x.name}" + ("" if front.result.complete else " (partial)")
        note = " ".join(text for text, applies in notes.items() if applies)
        charts.append(Chart(title, axis_title(x), axis_title(y), [one for one in series if one.x], note=note))
    return charts


def bar_chart(title: str, measure: str, names: list[str], bars: dict[str, list[float | None]]) -> Chart:
    """For each name, from the top down, a lying bar from zero for each item of `bars`."""
    places, colours = list(range(1, len(names) + 1)), shades(len(bars))
    series = [Series(name, places, bars[name], colours[n], "bar", legend=len(bars) > 1) for n, name in enumerate(bars)]
    return Chart(title, "", measure, series, names)


def parallel_chart(front: Front) -> Chart:
    """Parallel coordinates: a line per point, through its score from worst to best on each objective."""
    objectives, scores = front.objectives, front.scores()
    ends = [column.take(rows).texts() for column, rows in zip(front.columns, front.ends(), strict=True)]

    def lines(name: str, rows: list[int], shade: str, marker: str, legend: bool) -> Series:
        series = Series(name, [], [], shade, marker, THIN if marker == "dot" else SOLID, legend=legend)
        for row in rows:
            series.x += [*range(1, len(objectives) + 1), None]
            series.y += [*(score[row] for score in scores), None]
            series.rows += [*[row] * len(objectives), None]
        return series

    series = [lines(name, rows, shade, "dot", legend) for name, rows, shade, legend in _groups(front.designs)]
    series.append(lines("recommended", sorted(front.table.marked), INK, "star", True))
    names = [", ".join(filter(None, (one.name, unit(one.description)))) + f" ({sense(one)})" for one in objectives]
    return Chart("All objectives, in parallel coordinates", "", "from worst to best", series, names, ends=ends)


def _groups(designs: list[str]) -> list[tuple[str, list[int], str, bool]]:
    """The front's rows by colour: a name, the rows, the colour, and whether a legend can name them."""
    groups = rows_by(design_colours(designs))
    named = len(set(designs)) == len(groups) and all(designs)
    return [(designs[rows[0]] if named else "front", rows, c, named or len(groups) == 1) for c, rows in groups.items()]


def overlay_charts(objectives: Sequence[Quantity], fronts: dict[str, Table]) -> list[Chart]:
    """Several fronts in each pair of objectives, a colour and a shape for each."""
    charts = []
    for x, y in pairs(objectives):
        series = []
        for number, ((name, frame), shade) in enumerate(zip(fronts.items(), shades(len(fronts)), strict=True)):
            plane, rows = Plane(frame, x, y, linked=False), range(len(frame.rows))
            if len(objectives) == 2 and (between := plane.steps([row for row in rows if plane.joins[row] != 1])):
                series.append(plane.series(name, between, shade, marker="", line=DOTTED, legend=False))
            series += plane.drawn(name, rows, shade, symbol=number + 1)
        note = "Dotted lines only join a front's points." if any(one.line == DOTTED for one in series) else ""
        if series:
            charts.append(Chart(f"{y.name} against {x.name}", axis_title(x), axis_title(y), series, note=note))
    return charts


def ticks(values: Sequence[float]) -> tuple[list[float], Numbers]:
    """Round axis marks that enclose the values, and a format that tells them apart."""
    low, high = min(values), max(values)
    size = max(abs(low), abs(high))
    span = max(high - low, 5e-14 * size) if high > low else size / 5 or 1  # marks have fifteen digits at most
    power = 10.0 ** math.floor(math.log10(span / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= span / 6)
    first, last = math.floor((low - span / 50) / step), math.ceil((high + span / 50) / step)
    marks = [float(f"{number * step:.15g}") for number in range(max(first, 0) if low >= 0 else first, last + 1)]
    return marks, fit(marks, noise=0)
