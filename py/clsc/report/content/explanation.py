"""The report of an explanation: a few sentences, and the tables behind them."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Any

from clsc.instance.overrides import typed_member
from clsc.model.words import counted, some
from clsc.report.content.charts import MOST_BARS, Chart, bar_chart
from clsc.report.content.numbers import NOISE, PERCENT, fit
from clsc.report.content.report import Gallery, SolvedReport, proof
from clsc.report.content.tables import Column, Table, measured
from clsc.study.explain.result import TABLES, Explanation
from clsc.study.explain.tables import UNPROVEN

Row = dict[str, Any]
MOST_PRINTED = 8
CHANGES = ("change", "kept", "redesigned", "shadow_price", "price_below")
MEANINGS = {
    "activity": "The constraint's value. The design's terms, such as a capacity times a binary, are in the limit.",
    "shadow_price": "The change in {0} per unit added to the limit. Where it is blank, the note says why.",
    "price_below": "The same slope where the limit is lowered: {0} then changes by the opposite of this per unit.",
    "degenerate": "1 where the LP is degenerate in this row, so that the two prices differ.",
    "design": "The design that the price holds for, by its label in the run.",
    "value": "At the point. The row shows the best plan with the other value.",
    "status": "optimal and infeasible are proven. feasible: stopped at a limit. unfinished: no plan was found in time.",
    "change": "In {0}, from the point's own value.",
    "kept": "The change in {0} with the point's design.",
    "redesigned": "The change in {0} with the best design for the changed data.",
    "gap": "How far the plan may be from the best one, relative to its {0}.",
}


class ExplanationReport(SolvedReport):
    def __init__(self, result: Explanation) -> None:
        self.rows = {name: result.plain(name).records() for name in TABLES}
        summary, self.point = result.summary, result.point
        super().__init__(summary, result.folder, self._found(result))
        self.first = summary.objectives[0]
        self.title += f", point {self.point['number']} explained"
        self.design = f"design {self.point['design']}" if self.point["design"] else "the point's design"
        kept = _and([one.name for one in summary.objectives[1:]])
        self._no_worse = f" with {kept} no worse" if kept else ""
        # Where another design is better as the data stands, each redesign has that gain in it, whatever was changed.
        self._beaten = any(self._loss(row["change"]) < 0 for row in self.rows["sites"])
        # Where one variable holds all the sites, their members are names enough.
        self._one_kind = len({row["site"].partition("[")[0] for row in self.rows["sites"]}) == 1
        sentences = {
            "The point": self._the_point(),
            "Next best": self._next_best(),
            "Sites": self._sites(),
            "Limits": self._limits(),
            "Data": self._data(),
        }
        self.lead = [(name, text) for name, text in sentences.items() if text]
        self.facts.insert(0, ("Run", self.point["run"]))

    def _found(self, result: Explanation) -> str:
        gap, rows = result.summary.options.get("gap"), self.rows
        sizes = {"constraint": len(rows["constraints"]), "site": len(rows["sites"])}
        sizes |= {"next-best design": len(rows["alternatives"]), "parameter": len(rows["sensitivity"]) // 2}
        proven = f"each answer {proof(['optimal'], [gap])}" if result.complete else "not all proven"
        return ", ".join([*(counted(size, what) for what, size in sizes.items() if size), proven])

    def _loss(self, change: float | None) -> float:
        """How much worse the first objective is; infinite without a plan."""
        return inf if change is None else -change if self.first.maximize else change

    def _the_point(self) -> str:
        values = ", ".join(
            f"{name} {_text(value)}" for name, value in self.point["values"].items() if value is not None
        )
        opened = f" It opens {self._names(self.point['sites'])}." if self.point["sites"] else ""
        return f"{values}.{opened} Changes are in {self.first.name}{self._no_worse}."

    def _names(self, sites: list[str]) -> str:
        short = [site.partition("[")[2][:-1] for site in sites]
        plain = self._one_kind and all(name and "," not in name and not name.isdecimal() for name in short)
        names = [str(typed_member(name)) for name in short] if plain else sites
        return _and(names) if len(names) <= 5 else some(names)

    def _effect(self, row: Row) -> str:
        """Such as "raises cost by 300 and lowers co2 by 420"."""
        effects = [_moves(self.first.name, row["change"])]
        for one in (*self.summary.objectives[1:], *self.summary.others):
            now, was = row[one.column], self.point["values"][one.column]
            if None not in (now, was) and abs(now - was) > 1e-9 * abs(was):
                effects.append(_moves(one.name, now - was))
        return _and(effects) + " (not proven the best way)" * (row["status"] in UNPROVEN)

    def _next_best(self) -> str:
        if not self.rows["alternatives"]:
            alone = self.rows["sites"] and all(row["status"] == "infeasible" for row in self.rows["sites"])
            return "No other design is feasible." if alone else ""
        row = self.rows["alternatives"][0]
        opens, closes = (row[side] and self._names(row[side].split("; ")) for side in ("opens", "closes"))
        move = f"Opening {opens} instead of {closes}" if opens and closes else ""
        return f"{move or (f'Opening {opens} too' if opens else f'Closing {closes}')} {self._effect(row)}."

    def _sites(self) -> str:
        opened = [row for row in self.rows["sites"] if row["value"] and not row["note"]]
        sentences = []
        if needed := [row["site"] for row in opened if row["status"] == "infeasible"]:
            sentences.append(f"Every plan{self._no_worse} needs {self._names(needed)}.")
        if solved := [row for row in opened if row["change"] is not None]:
            row = max(solved, key=lambda row: self._loss(row["change"]))
            other = "other " * bool(needed)
            # A site that an option holds, or that time left without an answer, may be worth anything.
            all_known = len(needed) + len(solved) == len(self.point["sites"])
            most = f" No {other}open site is worth more." * (len(solved) > 1 and all_known)
            worth = f"Doing without {self._names([row['site']])} {self._effect(row)}.{most}"
            each = f"{self._names([row['site'] for row in solved])} can {'each ' * (len(solved) > 1)}"
            free = f"{f'Any {other}open site can ' if all_known else each}be given up at no loss."
            sentences.append(worth if self._loss(row["change"]) > 0 else free)
        return " ".join(sentences)

    def _binding(self) -> list[Row]:
        """The rows with a price, those first in which 1% of the limit is worth most."""
        priced = [row for row in self.rows["constraints"] if row["shadow_price"] or row["price_below"]]
        return sorted(priced, key=lambda row: -abs((row["shadow_price"] or row["price_below"]) * (row["limit"] or 0)))

    def _limits(self) -> str:
        priced = [row for row in self._binding() if row["shadow_price"] and row["limit"]]
        gains = [row for row in priced if self._loss(row["shadow_price"]) < 0]
        sentences = []
        for row in (gains or priced)[:1] + [row for row in self.rows["bounds"] if row["shadow_price"]][:1]:
            effect = _moves(self.first.name, row["shadow_price"])
            caution = " (degenerate: a lower limit has another price)" * bool(row["degenerate"])
            name = row["constraint"].removesuffix(" no worse")
            sentences.append(f"each unit added to the limit of {name} {effect}{caution}")
        held = f"With {self.design}, " if any(variable.design for variable in self.summary.variables) else "At first, "
        return f"{held}{'; '.join(sentences)}." if sentences else ""

    def _by_weight(self) -> list[Row]:
        """The changes of data by parameter, those first that move the objective most."""
        weights: dict[str, float] = {}
        for row in self.rows["sensitivity"]:
            size = max(abs(row["kept"] or 0), 0 if self._beaten else abs(row["redesigned"] or 0))
            weights[row["parameter"]] = max(weights.get(row["parameter"], 0), size)
        return sorted(self.rows["sensitivity"], key=lambda row: (-weights[row["parameter"]], row["parameter"]))

    def _data(self) -> str:
        sentences = []
        column = "kept" if self._beaten else "redesigned"
        if moving := [row for row in self.rows["sensitivity"] if row[column]]:
            row = max(moving, key=lambda row: abs(row[column]))
            effect = _moves(self.first.name, row[column]) + " (not proven)" * (row[f"{column}_status"] in UNPROVEN)
            if self._beaten:
                effect += f" with {self.design} kept"
            elif row["kept"] not in (None, row["redesigned"]):
                effect += f"; with {self.design} kept, it {_moves(self.first.name, row['kept'])}"
            sentences.append(f"{row['parameter']} matters most: {_step(row)} {effect}.")
        broken = [row for row in self.rows["sensitivity"] if row["kept_status"] == "infeasible"]
        for hopeless, who in ((True, "No design has a"), (False, f"{self.design[0].upper()}{self.design[1:]} has no")):
            steps = [_step(row, named=True) for row in broken if (row["redesigned_status"] == "infeasible") == hopeless]
            sentences += [f"{who} plan{self._no_worse} at {some(steps, 4)}."] * bool(steps)
        return " ".join(sentences)

    def _table(self, title: str, name: str, rows: list[Row], note: str) -> Table:
        columns = []
        for heading in rows[0] if rows else ():
            values, meaning = [row[heading] for row in rows], MEANINGS.get(heading, "").format(self.first.name)
            if heading in CHANGES:
                columns.append(Column(heading, values, replace(fit(values), signed=True), meaning))
            elif heading in self.point["values"] or heading in ("activity", "limit", "slack"):
                columns.append(measured(heading, values, meaning, NOISE if heading in self.point["values"] else inf))
            elif heading != "note" or any(values):
                columns.append(Column(heading, values, PERCENT if heading == "gap" else None, meaning))
        statuses = [{value for heading, value in row.items() if heading.endswith("status")} for row in rows]
        flagged = {at for at, own in enumerate(statuses) if not own.isdisjoint(UNPROVEN)}
        return Table(title, columns, note, flagged=flagged, source=f"{name}.csv")

    def _tables(self, full: bool) -> list[Table]:
        rows, first = self.rows, self.first.name
        sites = sorted(
            rows["sites"], key=lambda row: (-row["value"], self._loss(row["change"]) * (1 - 2 * row["value"]))
        )
        priced = self._binding()
        listed = set(map(id, priced))
        constraints = priced + [row for row in rows["constraints"] if id(row) not in listed] * full
        which = "" if full else f" Only the {len(priced):,} of {len(rows['constraints']):,} with a price are here."
        prices = f"The change in {first} per unit added to a limit, for a small step and with {self.design}."
        tables = [
            self._table("Next-best designs", "alternatives", rows["alternatives"], f"In order of {first}."),
            self._table("Sites", "sites", sites, "Each is forced the other way, with all else free."),
            self._table("Sensitivity", "sensitivity", self._by_weight(), "Each parameter is scaled as a whole."),
            self._table("Constraints", "constraints", constraints, prices + which),
            self._table("Bounds", "bounds", rows["bounds"], prices),
        ]
        return tables if full else [table.without(_silent(table)) for table in tables]

    def _charts(self) -> Iterator[Chart]:
        measure, changes = f"change in {self.first.name}", self._by_weight()
        moving = {row["parameter"] for row in changes if row["kept"] != 0 or row["redesigned"] != 0}
        changes = [row for row in changes if row["parameter"] in moving and row["kept_status"] != "invalid"]
        names = list(dict.fromkeys(row["parameter"] for row in changes))[:MOST_BARS]
        for column, title in (("kept", "With the design kept"), ("redesigned", "Redesigned")):
            bars: dict[str, list[float | None]] = {}
            for row in sorted((row for row in changes if row["parameter"] in names), key=lambda row: row["factor"]):
                bars.setdefault(_step(row), [None] * len(names))[names.index(row["parameter"])] = row[column]
            if any(value for values in bars.values() for value in values):
                lacking = [_step(row, named=True) for row in changes if row[f"{column}_status"] == "infeasible"]
                note = f"No bar where there is no plan: {some(lacking, 8)}." * bool(lacking)
                if self._beaten and column == "redesigned":
                    note += " Each bar includes the gain of a better design, which needs no change of data."
                yield replace(bar_chart(title, measure, names, bars), note=note.strip())
        solved = [row for row in self.rows["sites"] if row["change"] is not None]
        if solved := sorted(solved, key=lambda row: self._loss(row["change"]))[:MOST_BARS]:
            names = [f"{'close' if row['value'] else 'open'} {self._names([row['site']])}" for row in solved]
            yield bar_chart("A site forced the other way", measure, names, {"change": [r["change"] for r in solved]})

    def parts(self, full: bool) -> list[Table | Gallery]:
        gallery, tables = Gallery("What matters", list(self._charts())), self._tables(full)
        return [*tables, gallery] if full else [gallery, *tables]

    def printed(self) -> list[Table]:
        tables = [table.without(["note", "design"]) for table in self._tables(full=False)[:4]]
        for at, table in enumerate(tables):
            rest = f"The first {MOST_PRINTED} of {len(table):,} rows." * (len(table) > MOST_PRINTED)
            tables[at] = replace(table.take(range(min(len(table), MOST_PRINTED))), note=rest)
            for column in tables[at].columns:
                if column.heading in ("opens", "closes"):
                    column.values = [text and some(text.split("; "), 3) for text in column.values]
        return tables


def _silent(table: Table) -> list[str]:
    """Our own columns that say nothing in this table."""
    ours = [c for c in table.columns if c.heading.endswith("status") or c.heading in ("gap", "degenerate")]
    silent = [column.heading for column in ours if set(column.values) <= {"optimal", 0, None}]
    return silent + ["price_below"] * ("degenerate" in silent)


def _text(value: float) -> str:
    return fit([value]).text(value)


def _moves(name: str, change: float) -> str:
    return (
        f"{'raises' if change > 0 else 'lowers'} {name} by {_text(abs(change))}"
        if change
        else f"leaves {name} as it is"
    )


def _step(row: Row, named: bool = False) -> str:
    step = f"{100 * abs(row['factor'] - 1):.6g}% {'more' if row['factor'] > 1 else 'less'}"
    return f"{step} {row['parameter']}" if named else step


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
