"""A sweep, scenario by scenario: its optima against the base case, and its recommended points."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import itemgetter
from pathlib import Path

from clsc.errors import InputError
from clsc.instance.scenarios.each import BASE
from clsc.report.content.breakdown import CHANGE, Terms, terms_by_point
from clsc.report.content.choice import Spot
from clsc.report.content.designs import Sites, labels_collide, renamed
from clsc.report.content.front import members
from clsc.report.content.labels import unit
from clsc.report.content.numbers import Numbers, fit
from clsc.report.content.tables import FINISHED, Column, Table, label, measured, results_table, rows_by
from clsc.report.content.wording import difference, relative
from clsc.study import frames, plain
from clsc.study.folder import scenario_folder
from clsc.study.result import Quantity, Result, SweepResult
from clsc.study.tables import SEGMENT_COLUMNS

SOLVED = ("optimal", "feasible", "heuristic")


def best_heading(objective: Quantity) -> str:
    return f"best {objective.name}"


class Scenarios:
    """Each list and table has an item per scenario. A base case that was solved only for the reports comes first."""

    def __init__(self, sweep: SweepResult) -> None:
        self.sweep, self.summary, self.objectives = sweep, sweep.summary, sweep.summary.objectives
        self.several, self.each = len(self.objectives) > 1, bool(self.summary.options.get("each"))
        listed, extras = sweep.plain("table"), sweep.plain("extras")
        self.base_rows: plain.Table = extras.get("base", plain.Table(listed.header, []))
        base = next(map(label, self.base_rows.column("scenario")), BASE)
        solved = any(status in SOLVED for status in self.base_rows.column("status"))
        self.added = int(solved and base not in map(label, listed.column("scenario")))
        self.stored = plain.Table(listed.header, self.base_rows.rows * self.added + listed.rows)
        groups = rows_by(map(label, self.stored.column("scenario")))
        self.names, self.groups = list(groups), list(groups.values())
        self.base = self.names.index(base) if base in groups else None
        self.base_of = self._bases()

        status, chosen, attained = map(self.stored.column, ("status", "recommended", "attained"))
        self.plans = [[row for row in rows if status[row] in SOLVED and attained[row] != 0] for rows in self.groups]
        self.solved = [place for place, plans in enumerate(self.plans) if plans]
        self.values = [self.stored.column(objective.column) for objective in self.objectives]
        places = range(len(self))
        self.optimum = [self._best(0, place) for place in places]
        self.chosen = [next((row for row in rows if chosen[row] == 1), rows[0]) for rows in self.groups]
        self.bests = [[values[self._best(k, place)] for place in places] for k, values in enumerate(self.values)]
        self.pairs = list(map(self._against_base, self.bests))
        sample = next(filter(None, map(self.result, self.solved)), None)
        self.sites = Sites(self.summary, [sample] if sample else [])
        opened = [*sweep.plain("designs").rows, *(extras["base_designs"].rows if self.added else [])]
        named = members(sample) if sample else set()
        known = self.sites.of_labels(dict.fromkeys(map(tuple, opened)), named)
        self.design_by_row = [known.get(name, {}) if name else None for name in self.stored.column("design")]
        self.designs = [self.design_by_row[row] for row in self.optimum]
        self.relabelled = labels_collide([*(row[2] for row in opened), *named])
        self.at_optimum, self.recommended = self._table(self.optimum), self._table(self.chosen)
        served = [place for place, base in enumerate(self.base_of) if base is not None and self.plans[base]]
        self.lost = [place for place in served if self.at_optimum["status"].values[place] == "infeasible"]
        self.harms = self._harms()

    def __len__(self) -> int:
        return len(self.names)

    def _bases(self) -> list[int | None]:
        """In a grid with --each, every value of the grid has a base case of its own."""
        bases, latest = [], self.base
        for place, name in enumerate(self.names):
            latest = place if self.each and name.rpartition(", ")[2] == BASE else latest
            bases.append(latest)
        return bases

    def _best(self, k: int, place: int) -> int:
        """Any of its rows, if the scenario has no plan, or lacks that entry of an indexed objective."""
        if not self.plans[place]:
            return self.groups[place][0]
        pick = max if self.objectives[k].maximize else min
        return pick(self.plans[place], key=lambda row: self.values[k][row] or 0)

    def _table(self, rows: list[int]) -> Table:
        quantities = [
            quantity.column for quantity in (*self.objectives, *self.summary.others, *self.summary.components)
        ]
        headings = ["scenario", *self.sweep.varied, "status", "gap", "design", *quantities, "message"]
        table = results_table("Scenarios", self.stored.take(rows).only(headings), self.summary)
        if self.relabelled:
            table.columns[headings.index("design")] = renamed(table["design"])
        table.muted = {place for place, base in enumerate(self.base_of) if place == base}
        # A scenario is only as well proven as the weakest point of its front.
        status, gap = self.stored.column("status"), self.stored.column("gap")
        for place, own in enumerate(self.groups):
            stopped = [gap[row] for row in own if status[row] == "feasible"]
            gaps = [gap[row] for row in own if gap[row] is not None]
            table["gap"].values[place] = None if None in stopped else max(gaps, default=None)
            if stopped:
                table["status"].values[place] = "feasible"
            if self.plans[place] and table["message"].values[place]:
                table["status"].values[place] = "partial"  # its points may all be proven while others are missing
            if table["status"].values[place] not in FINISHED:
                table.flagged.add(place)
        return table

    def _against_base(self, values: list[float | None]) -> list[tuple[float | None, float | None]]:
        """Each value with its base case's, which that case itself does not have."""
        pairs = enumerate(zip(values, self.base_of, strict=True))
        return [(value, None if base in (None, place) else values[base or 0]) for place, (value, base) in pairs]

    def _harms(self) -> dict[int, tuple[float, ...]]:
        """Per scenario with a result and a base case, how much worse each optimum is. The most harmful comes first."""
        columns = []
        for objective, pairs in zip(self.objectives, self.pairs, strict=True):
            changes = (difference(*pair) for pair in pairs)
            columns.append([change and -change if objective.maximize else change for change in changes])
        rows = enumerate(zip(*columns, strict=True))
        harms = {place: tuple(each or 0.0 for each in row) for place, row in rows if row[0] is not None}
        return dict(sorted(harms.items(), key=itemgetter(1), reverse=True))

    @cached_property
    def best_columns(self) -> list[Column]:
        """Each objective's optimum, and its change from the base case."""
        columns = []
        for objective, bests, pairs in zip(self.objectives, self.bests, self.pairs, strict=True):
            own = self.recommended[objective.column]
            own.numbers = numbers = fit([*own.values, *bests], noise=0)
            about = f"The best {objective.name} on the scenario's front."
            best = Column(best_heading(objective), bests, numbers, about, unit=unit(objective.description))
            columns.append(best if self.several else own)
            changes, shares = ([way(*pair) for pair in pairs] for way in (difference, relative))
            signed, about = Numbers(numbers.decimals, numbers.exponent, signed=True), "Against the base case."
            shifts = [Column(f"change in {objective.name}", changes, signed, about)]
            shifts.append(Column(f"% in {objective.name}", shares, CHANGE, about))
            columns += [column for column in shifts if any(value is not None for value in column.values)]
        return columns

    def changes_from_base(self) -> list[Column]:
        bases = (None if base is None else self.designs[base] for base in self.base_of)
        columns = self.sites.change_columns(zip(bases, self.designs, strict=True))
        return [column for column in columns if any(column.values)]

    def spots(self, place: int) -> list[Spot]:
        """Where the recommended point lies on its front."""
        rows, pairs = self.plans[place], zip(self.objectives, self.values, strict=True)
        return [Spot.of(one, values[self.chosen[place]], [values[row] for row in rows]) for one, values in pairs]

    def _folder(self, place: int) -> Path | None:
        if not self.sweep.folder or not self.plans[place]:
            return None
        return scenario_folder(self.sweep.folder, None if place < self.added else place - self.added, self.names[place])

    def result(self, place: int) -> Result | None:
        """The scenario as a run, if its folder is there."""
        if folder := self._folder(place):
            own = self.stored.take(self.groups[place])
            # Another scenario may have segments, or more entries of an indexed objective.
            optional = (*SEGMENT_COLUMNS, *(objective.column for objective in self.objectives))
            left_out = ["scenario", *self.sweep.varied, "message", *(h for h in optional if None in own.column(h))]
            front = own.only([heading for heading in own.header if heading not in left_out])
            objectives = [objective for objective in self.objectives if objective.column in front.header]
            weights = self.summary.weights if objectives == self.objectives else [1.0] * len(objectives)
            summary = replace(self.summary, objectives=objectives, weights=weights)
            with suppress(InputError):
                return frames.with_solutions(summary, front, folder)
        return None

    @cached_property
    def _extras(self) -> list[dict[str, plain.Table]]:
        """Per scenario, the rows of its optimum."""
        found: list[dict[str, plain.Table]] = [{} for _ in self.names]
        points = self.stored.column("point")
        for place, row in enumerate(self.optimum):
            with suppress(InputError):
                tables = frames.read_extras(folder) if (folder := self._folder(place)) else {}
                found[place] = {name: table.where("point", [points[row]]) for name, table in tables.items()}
        return found

    def terms(self) -> list[Terms]:
        return [next(iter(terms_by_point(extras).values()), {}) for extras in self._extras]

    def shortages(self) -> list[Column]:
        """What each shortage variable makes up at the optimum, if anything."""
        amounts: dict[tuple[str, str], list[float | None]] = {}
        for place, extras in enumerate(self._extras):
            for _, name, kind, _, amount, _ in extras["shortages"].rows if "shortages" in extras else ():
                amounts.setdefault((name, kind), [None] * len(self))[place] = amount
        return [measured(f"{kind}: {name}", values) for (name, kind), values in amounts.items() if any(values)]
