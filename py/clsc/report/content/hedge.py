"""The report of a hedge: a run's, with the scenarios' outcomes and what hedging is worth."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any

from clsc.model.words import counted
from clsc.report.content.charts import DOTTED, PALETTE, SOLID, Chart, Series
from clsc.report.content.numbers import PERCENT, fit
from clsc.report.content.report import Gallery
from clsc.report.content.run import RunReport
from clsc.report.content.tables import MOST_CELLS, Table, columns_of
from clsc.study import plain as stored
from clsc.study.result import HedgeResult, Result

ROUTES = {"benders": "Benders decomposition", "extensive": "the extensive form"}
LABELS = ("point", "objective", "scenario", "site", "note")
SHARES = ("probability", "share", "infeasible_share")
FORMATS = dict.fromkeys(LABELS) | dict.fromkeys(SHARES, PERCENT)
PLANS = {"hedged": "hedged design", "average_design": "average design", "foresight": "foresight"}
MEANINGS = {
    "hedged": "With the one design that was chosen for all the scenarios.",
    "foresight": "With each scenario's own best design, as if the future were known.",
    "average_design": "With the design that is best for the mean data.",
    "evpi": "Expected value of perfect information: what foresight would gain over the hedge.",
    "vss": "Value of the stochastic solution: what the hedge gains over the average design.",
    "open_in": "In how many of the scenarios' own optima it is open.",
    "share": "The probability of those scenarios.",
    "low": "The lower end of a 95% confidence interval for the expected value.",
    "high": "Its upper end.",
}
TABLES = {
    "value": ("Value of hedging", "Expected values, for each objective by itself."),
    "fresh_draws": (
        "Fresh draws",
        "The design on draws that it was not fitted to. Means leave out those that it fails.",
    ),
    "sites": ("Sites by scenario", "How often each site is open across the scenarios' own optima."),
    "outcomes": ("Outcomes", "Each scenario under the hedged design, its own, and the average one. Blank: it fails."),
    "scenarios": ("Scenarios", "Each scenario's best use of the design."),
}


class HedgeReport(RunReport):
    def __init__(self, result: HedgeResult) -> None:
        super().__init__(_with_expected_flows(result))
        self.front.result = result  # the page's pictures can show each scenario
        options, extras = self.summary.options, result.plain("extras")
        self.stored: dict[str, stored.Table] = {name: extras[name] for name in TABLES if name in extras}
        self.title += f", hedged over {counted(options['scenario_count'], 'scenario')}"
        self.engine += f", by {ROUTES[options['solved_by']]}"
        self.facts.append(("Flows", "expected values over the scenarios; solutions/ has each scenario's"))
        if options["risk"] != ["expected"]:
            measures = (f"{one.name} is the {one.description.partition(': ')[0]}" for one in self.summary.objectives)
            self.lead.append(("Risk", "; ".join(measures) + "."))
        self.lead += [("Hedging", self._worth(row)) for row in self._rows("value")]
        self.lead += [("Fresh draws", self._tested(row)) for row in self._rows("fresh_draws")]

    def _rows(self, name: str) -> list[dict[str, Any]]:
        return self.stored[name].records() if name in self.stored else []

    def _worth(self, row: dict[str, Any]) -> str:
        text, evpi, vss = fit([row[plan] for plan in PLANS], 0).text, row["evpi"], row["vss"]
        which = (
            f"With the design that is best for it, expected {row['objective']}"
            if self.several
            else f"Expected {row['objective']}"
        )
        parts = [f"{which} is {text(row['hedged'])}." if row["hedged"] is not None else ""]
        if vss:
            better = "better" if vss > 0 else "worse"
            parts.append(f"That is {text(abs(vss))} {better} than with the design for the mean data (VSS).")
        elif vss == 0:
            parts.append("The design for the mean data does just as well (VSS 0).")
        if evpi is not None:
            parts.append(f"Knowing the scenario beforehand would gain {text(evpi) if evpi else 'nothing'} (EVPI).")
        held = {"--risk": "expected" not in self.summary.options["risk"], "--bound": self.summary.options["bounds"]}
        if (vss or evpi) and (flags := " and ".join(flag for flag, given in held.items() if given)):
            parts.append(f"The other plans are not held to {flags}, so these figures include the price of that.")
        if gap := self.summary.options["gap"]:
            parts.append(f"Each optimum is within {PERCENT.text(gap)}.")
        return " ".join(filter(None, [*parts, row["note"]]))

    def _tested(self, row: dict[str, Any]) -> str:
        failed, design = row["infeasible"], f"The design of point {row['point']}" if self.several else "The design"
        how_often = (
            f"infeasible in {failed:,} ({PERCENT.text(row['infeasible_share'])})" if failed else "feasible in all"
        )
        said = f"{design} is {how_often} of {counted(row['draws'], 'fresh draw')}."
        if row["low"] is not None:
            text = fit([row["expected"], row["low"], row["high"]]).text
            alone = f", with the flows chosen for {row['objective']} alone," * (len(self._rows("fresh_draws")) > 1)
            said += (
                f" Over {'the others' if failed else 'them'}{alone} expected {row['objective']} is "
                f"{text(row['expected'])} (95% confidence interval {text(row['low'])} to {text(row['high'])})."
            )
        return f"{said} {row['note'] or ''}".strip()

    def parts(self, full: bool) -> Iterator[Table | Gallery]:
        own = [self._table(name, full) for name in self.stored]
        # The workbook ends with a sheet per variable.
        shared = list(map(self._said_to_be_expected, super().parts(full)))
        first = next((n for n, part in enumerate(shared) if getattr(part, "source", "").startswith("solutions/")), None)
        at = len(shared) if first is None else first
        yield from [*shared[:at], Gallery("Spread of outcomes", self._spreads()), *own, *shared[at:]]

    def _said_to_be_expected(self, part: Table | Gallery) -> Table | Gallery:
        if isinstance(part, Gallery) or all(v.design or v.name != part.title for v in self.summary.variables):
            return part
        return replace(part, note=f"{part.note} Each scenario's are in {part.source}.")

    def _table(self, name: str, full: bool) -> Table:
        rows, (title, note), cut = self.stored[name], TABLES[name], ""
        if name == "scenarios" and self.several and (not full or len(rows.rows) * len(rows.header) > MOST_CELLS):
            rows = rows.where("point", {self.front.points[row] for row in self.front.table.marked})
            cut = "only the recommended point is here"
        if name == "sites":
            rows = rows.take(n for n, row in enumerate(rows.rows) if any(row[2:]))
        table = Table(title, columns_of(rows, FORMATS, MEANINGS), note, source=f"{name}.csv", cut=cut)
        return table if any(rows.column("note")) else table.without(["note"])

    def _spreads(self) -> list[Chart]:
        """For each objective, the chance of each outcome or less: under each plan, or else at the recommended point."""
        if outcomes := self.stored.get("outcomes"):
            names = dict.fromkeys(outcomes.column("objective"))
            return [_spread(name, outcomes.where("objective", [name]), PLANS) for name in names]
        scenarios = self.stored.get("scenarios")
        if not scenarios or not scenarios.rows:
            return []
        scenarios = scenarios.where("point", {self.front.points[row] for row in self.front.table.marked})
        return [_spread(name, scenarios, {name: PLANS["hedged"]}) for name in scenarios.header[3:]]


def _with_expected_flows(result: HedgeResult) -> Result:
    """As a run with one set of flows, which is what a sheet or a picture can hold."""
    scenarios = result.plain("extras")["scenarios"]
    probability = dict(zip(scenarios.column("scenario"), scenarios.column("probability"), strict=True))
    solutions, variables = dict(result.plain("solutions")), []
    for variable in result.summary.variables:
        if not variable.design:
            about, means = f"expected value of {variable.description or variable.name}", Counter[tuple]()
            variable = replace(variable, keys=variable.keys[1:], key_sets=variable.key_sets[1:], description=about)
            for point, scenario, *key, value in solutions[variable.name].rows:
                means[point, *key] += probability[str(scenario)] * value
            rows = [[*key, float(f"{value:.10g}")] for key, value in means.items()]
            solutions[variable.name] = stored.Table(["point", *variable.keys, "value"], rows)
        variables.append(variable)
    summary, payoff, front = replace(result.summary, variables=variables), result.plain("payoff"), result.plain("front")
    return Result(summary, payoff, front, solutions, result.folder, result.plain("extras"), result.network)


def _spread(name: str, table: stored.Table, plans: dict[str, str]) -> Chart:
    series, short = [], False
    for (heading, label), colour in zip(plans.items(), PALETTE, strict=False):
        pairs = sorted(
            (x, p) for x, p in zip(table.column(heading), table.column("probability"), strict=True) if x is not None
        )
        levels = [0.0, *accumulate(100 * p for _, p in pairs)]
        x, y = [x for x, _ in pairs for _ in range(2)], [level for level in levels for _ in range(2)][1:-1]
        line = DOTTED if heading == "foresight" else SOLID  # it often lies on another
        series += [Series(label, x, list(y), colour, marker="", line=line)] if pairs else []
        short |= 0 < len(pairs) < len(table.rows)
    note = "A line ends short of 100% by the scenarios that its design fails." * short
    return Chart(f"{name} across the scenarios", name, "chance of this value or less (%)", series, note=note)
