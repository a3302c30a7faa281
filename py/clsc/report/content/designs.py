"""Designs as people speak of them: which places are open, when, and at what size."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from clsc.model.words import counted, some
from clsc.report.content.labels import caption
from clsc.report.content.tables import Column, Table, label, spread
from clsc.study.network import types as network
from clsc.study.result import Result, Summary

DECIDES, DEPENDS, VARIES = "decides the trade-off", "depends on the scenario", "open in some designs"
ALWAYS = "open in every design"
MOST_DESIGNS = {True: 1_000, False: 60}  # columns, in the workbook and on the page
MOST_NAMED = 8  # sites in one cell or sentence
MOST_PERIODS = 6  # spelt out one by one in a cell


class Site(NamedTuple):
    """A place of a binary variable or, where its places are not known, one of its entries."""

    variable: str
    member: str  # empty for a scalar

    def __str__(self) -> str:
        return f"{self.variable}[{self.member}]" if self.member else self.variable


State = dict[str, str]  # a site's size in each period in which it is open; either may be empty
Design = dict[Site, State]


class Changes(NamedTuple):
    opens: str
    closes: str
    changes: str  # the sites that stay, but at another size or in other periods

    def __str__(self) -> str:
        return "; ".join(f"{verb} {sites}" for verb, sites in self._asdict().items() if sites)


class Sites:
    """Reads the binaries of a model's design."""

    def __init__(self, summary: Summary, results: Sequence[Result]) -> None:
        """`results` are the run, or any of a sweep's, and then those whose designs stand beside its own."""
        extras = results[0].plain("extras") if results else {}
        marked = any(variable.design for variable in summary.variables)
        self.variables = {v.name: v for v in summary.variables if v.binary and (v.design or not marked)}
        self.kinds: dict[str, network.Sites] = {}
        self._periods: dict[str, list[str]] = {}
        for result in results:
            kinds = {name: kind for kind in result.network.sites for name in kind.variables}
            for name, kind in kinds.items():
                self._periods[name] = max(self._periods.get(name, []), list(map(label, kind.periods)), key=len)
            # A run without a network names its sites as the others do, or the same design would seem to differ.
            for v in result.summary.variables:
                if v.name in kinds and v.name in self.variables and v.keys == self.variables[v.name].keys:
                    self.kinds.setdefault(v.name, kinds[v.name])
        # Beside sites, assignments and lanes are many and say little, so they are counted and not listed.
        self._bulk = {n for n, v in self.variables.items() if self.kinds and n not in self.kinds and len(v.keys) > 1}
        self._bulk |= self.variables.keys() & (extras["shortages"].column("variable") if "shortages" in extras else ())

    def design(self, entries: Iterable[tuple[str, Sequence[Any]]]) -> Design:
        """From the variable and the key of each entry that is 1."""
        design: Design = {}
        for name, key in entries:
            members, period, size = [label(member) for member in key], "", ""
            if name in self.kinds and len(members) == len(self.variables[name].keys):
                where, when = self.kinds[name].keys[name]
                period = "" if when is None else members[when]
                size = " ".join(member for at, member in enumerate(members) if at not in (where, when))
                members = [] if where is None else [members[where]]
            state = design.setdefault(Site(name, ", ".join(members)), {})
            state[period] = " + ".join(filter(None, (state.get(period), size)))
        return design

    def of_points(self, points: Sequence[int], solutions: Mapping[str, Any]) -> list[Design]:
        entries: dict[int, list[tuple[str, list[Any]]]] = {point: [] for point in points}
        for name in filter(solutions.__contains__, self.variables):
            for point, *key, value in solutions[name].rows:
                if value > 0.5 and point in entries:
                    entries[point].append((name, key))
        return [self.design(entries[point]) for point in points]

    def of_labels(self, listed: Iterable[Sequence[Any]], known: Iterable[object]) -> dict[str, Design]:
        """From the rows of designs.csv, which join a key's members by commas. Some `known` ones hold a comma."""
        whole = sorted((one for one in known if isinstance(one, str) and "," in one), key=len, reverse=True)
        parts = re.compile(f"({'|'.join([*map(re.escape, whole), '[^,]*'])}),")
        entries: dict[str, list[tuple[str, list[str]]]] = {}
        for design, name, member in listed:
            width = len(self.variables[name].keys) if name in self.variables else None
            key = [] if member is None or width == 0 else label(member).split(",")
            entries.setdefault(design, []).append((name, parts.findall(f"{member},") if key[width:] else key))
        return {design: self.design(own) for design, own in entries.items()}

    def listed(self, sites: Iterable[Site]) -> list[Site]:
        """In the model's order, and without the bulk."""
        order = {name: place for place, name in enumerate(self.variables)}
        kept = (site for site in set(sites) if site.variable not in self._bulk)
        return sorted(kept, key=lambda site: (order.get(site.variable, 0), natural(site.member)))

    def when(self, site: Site, state: State) -> str:
        """`S in period 1, L from 2`; nothing for a site that is simply open."""
        periods = self._periods_of(site, state)
        runs = [(size, list(run)) for size, run in groupby(periods, state.get)]
        if len(runs) == 1:
            return runs[0][0] or ""
        parts: list[str] = []
        for size, run in (each for each in runs if each[0] is not None):
            onwards, several = run[-1] == periods[-1], len(run) > 1
            word = "" if parts else "periods " if several and not onwards else "period "
            span = f"from {word}{run[0]}" if onwards else f"in {word}{run[0]}" + f" to {run[-1]}" * several
            parts.append(f"{size} {span}".strip())
        return ", ".join(parts)

    def mark(self, site: Site, state: State) -> str | int:
        """The same for a narrow cell: `S L L`."""
        periods = self._periods_of(site, state)
        if len(periods) > MOST_PERIODS or len(set(map(state.get, periods))) == 1:
            return self.when(site, state) or 1
        return " ".join(state[period] or "●" if period in state else "·" for period in periods)

    def _periods_of(self, site: Site, state: State) -> list[str]:
        return list(state) if "" in state else list(dict.fromkeys([*self._periods[site.variable], *state]))

    def named(self, site: Site, state: State, alone: bool = True) -> str:
        """`alone`, the name has its variable's in it."""
        name = str(site) if alone else f"[{site.member}]" if "," in site.member else site.member or "yes"
        return f"{name} ({when})" if (when := self.when(site, state)) else name

    def by_variable(self, design: Design) -> dict[str, list[Site]]:
        return {name: list(own) for name, own in groupby(self.listed(design), lambda site: site.variable)}

    def heading(self, name: str, opened: int) -> str:
        """`Sites of y: depots (3 of 10)`."""
        text = caption(name, re.sub(r"^1 if .*", "", self.variables[name].description))
        return f"Sites of {text} ({opened:,} of {len(self.kinds[name].candidates):,})" if name in self.kinds else text

    def in_brief(self, design: Design, most: int) -> list[tuple[str, str]]:
        """Per variable, a heading and at most so many of its open sites."""
        return [
            (self.heading(name, len(own)), some([self.named(site, design[site], alone=False) for site in own], most))
            for name, own in self.by_variable(design).items()
        ]

    def changes(self, before: Design, after: Design, brief: bool = False) -> Changes:
        """`brief`, for a sentence, says how sites change only where few do."""
        opens, closes = (
            some([self.named(site, new[site]) for site in self.listed(new.keys() - old.keys())], MOST_NAMED)
            for old, new in ((before, after), (after, before))
        )
        kept = self.listed(site for site in before if before[site] != after.get(site, before[site]))
        altered = [
            f"{site} ({self.when(site, before[site]) or 'always'} → {self.when(site, after[site]) or 'always'})"
            for site in kept
        ]
        if brief and len(kept) > 2:
            altered = [f"the size or timing of {kept[0]}", *map(str, kept[1:])]
        bulk = Counter(site.variable for site in before.keys() ^ after.keys() if site.variable in self._bulk)
        altered += [f"{counted(bulk[name], 'entry', 'entries')} of {name}" for name in sorted(bulk)]
        return Changes(opens, closes, some(altered, MOST_NAMED))

    def change_columns(self, pairs: Iterable[tuple[Design | None, Design | None]]) -> list[Column]:
        """What opens, closes and changes in each pair of designs."""
        rows = [Changes("", "", "") if a is None or b is None else self.changes(a, b) for a, b in pairs]
        columns = [Column(verb, [getattr(row, verb) for row in rows]) for verb in Changes._fields]
        return [column for column in columns if self.variables and (column.heading != "changes" or any(column.values))]

    def table(self, designs: Mapping[str, Design], deciding: str, most: int) -> Table:
        """Sites against at most so many designs: first those that differ between them, then those that do not."""
        counts = Counter(site for design in designs.values() for site in design)
        same = in_common(list(designs.values()))
        sites = sorted(self.listed(counts), key=same.__contains__)
        always = {row for row, site in enumerate(sites) if site in same}
        names = list(designs)
        shown = {names[place]: designs[names[place]] for place in spread(len(names), most)}
        columns = [
            Column("role", [ALWAYS if site in same else deciding for site in sites]),
            Column("variable", [site.variable for site in sites]),
            Column("site", [site.member for site in sites]),
            Column("open in", [counts[site] for site in sites], description="In how many of the columns."),
            *(Column(name, [self.mark(s, d[s]) if s in d else None for s in sites]) for name, d in shown.items()),
        ]
        note = f"The same in every design: {counted(len(always), 'site')}. Not the same: {len(sites) - len(always):,}."
        note += " Sites that are never open are not listed."
        if any(isinstance(mark, str) for column in columns[4:] for mark in column.values):
            note += " A cell gives the size, period by period where that changes; · is shut."
        if self._bulk:
            note += f" Designs may also differ in {some(sorted(self._bulk))}."
        if len(shown) < len(names):
            note += f" {len(shown):,} of {len(names):,} columns are shown, evenly spaced."
        return Table("Designs", columns, note, muted=always, grid=len(shown), keys=4)


def in_common(designs: list[Design]) -> set[Site]:
    """The sites that all the designs have open alike."""
    return {site for first in designs[:1] for site in first if all(one.get(site) == first[site] for one in designs)}


def natural(text: str) -> list[tuple[int, str]]:
    """A sort key that puts W2 before W10."""
    parts = ((digits, "".join(run)) for digits, run in groupby(text, str.isdecimal))
    return [(int(part), "") if digits else (-1, part) for digits, part in parts]


def labels_collide(members: Iterable[object]) -> bool:
    return any(isinstance(member, str) and re.fullmatch(r"D\d+", member) for member in members)


def renamed(column: Column) -> Column:
    """Design D3 as #3, for a model that has a place called D3."""
    values = [design and design.replace("D", "#") for design in column.values]
    return replace(column, values=values, description=f"{column.description} #3 is D3 in the CSV files.")
