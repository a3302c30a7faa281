"""What a sweep shows: how the optima move, where the recommendation hops, and which change does the most harm."""

from dataclasses import replace
from itertools import pairwise

from clsc.instance.scenarios.each import BASE
from clsc.model.words import counted, some
from clsc.report.content.charts import MOST_BARS, Chart, bar_chart
from clsc.report.content.choice import hops
from clsc.report.content.labels import caption
from clsc.report.content.scenarios import Scenarios
from clsc.report.content.sensitivity import Axis
from clsc.report.content.tables import Column, Table
from clsc.report.content.wording import amount, best_plan, difference, more_or_less, percent, relative, trade


def find_hops(scenarios: Scenarios, axes: list[Axis]) -> dict[int, int]:
    """Each scenario whose recommended point lies elsewhere on its front than its neighbour's, with that neighbour."""
    neighbours = {place: base for place, base in enumerate(scenarios.base_of) if base is not None}
    for line in (line for axis in axes if axis.joined for line in axis.lines.values()):
        places = [place for _, place in line if scenarios.plans[place]]
        for place in places[:1]:
            neighbours.pop(place, None)
        neighbours |= {after: before for before, after in pairwise(places)}
    whole = {place for place, bests in enumerate(zip(*scenarios.bests, strict=True)) if None not in bests}
    labels = scenarios.recommended["design"].values
    return {
        place: other
        for place, other in sorted(neighbours.items())
        if {place, other} <= whole
        and hops(scenarios.spots(other), scenarios.spots(place), labels[place] == labels[other])
    }


def ranking_table(scenarios: Scenarios, optima: Table) -> Table:
    lost, harms = scenarios.lost, scenarios.harms
    ranks, first = dict.fromkeys(lost, 1), dict[tuple[float, ...], int]()
    ranks |= {place: first.setdefault(harms[place], rank) for rank, place in enumerate(harms, len(lost) + 1)}
    order = list(dict.fromkeys([*sorted(optima.muted), *ranks, *range(len(scenarios))]))
    table = optima.take(order)
    table.columns.insert(0, Column("rank", list(map(ranks.get, order))))
    note = f"From the most harm to {scenarios.objectives[0].name} to the least. {optima.note}"
    return replace(table, title="Ranking", note=note, keys=2)


def ranking_charts(scenarios: Scenarios) -> list[Chart]:
    charts, harms = [], scenarios.harms
    for k, objective in enumerate(scenarios.objectives):
        places = sorted((place for place in harms if harms[place][k]), key=lambda place: (-harms[place][k], place))
        if shown := places[:MOST_BARS]:
            title = f"Change in {'the best ' * scenarios.several}{objective.name}"
            bars = {"change": [difference(*scenarios.pairs[k][place]) for place in shown]}
            names = [scenarios.names[place] for place in shown]
            charts.append(bar_chart(title, caption(objective.name, objective.description), names, bars))
            charts[-1].note = "Scenarios without a result, or without a change, are left out."
            charts[-1].note += f" These are the first {MOST_BARS} of {len(places):,}." * (len(places) > MOST_BARS)
    return charts


def lead(scenarios: Scenarios, hopped: dict[int, int]) -> list[tuple[str, str]]:
    if not scenarios.solved:
        return []
    lines = [("Base case", _base(scenarios))]
    lines += _worst(scenarios) if scenarios.each else []
    lines += [_span(scenarios, k) for k in range(len(scenarios.objectives))]
    lines += [("Design", _designs(scenarios)), ("Hop", _hop(scenarios, hopped))]
    return [(name, text) for name, text in lines if text]


def _listed(names: list[str]) -> str:
    """The names of a grid's scenarios hold commas."""
    return some([f"({name})" if ", " in name else name for name in names])


def _base(scenarios: Scenarios) -> str:
    base = scenarios.base
    if base is None or not scenarios.plans[base]:
        status = next(iter(scenarios.base_rows.column("status")), "invalid")
        return "" if status == "invalid" else f"{status}, so no change is measured against it."
    values = ((one, bests[base]) for one, bests in zip(scenarios.objectives, scenarios.bests, strict=True))
    text = " and ".join(f"{one.name} {amount(value, one.description)}" for one, value in values if value is not None)
    doubt = " It is not proven, so neither are the changes." * (base in scenarios.at_optimum.flagged)
    name = "the data as given" + f" ({scenarios.names[base]})" * (scenarios.names[base] != BASE)
    return f"{name}, with {text}{' at best' * scenarios.several}.{doubt}"


def _worst(scenarios: Scenarios) -> list[tuple[str, str]]:
    lost, harms, names = scenarios.lost, scenarios.harms, scenarios.names
    pairs, first = scenarios.pairs[0], scenarios.objectives[0]
    hurt = [place for place in harms if harms[place][0] > 0]
    worst = [f"{names[p]} ({more_or_less(first, pairs[p][0] or 0, pairs[p][1] or 0)})" for p in hurt[:3]]
    harmless = [names[place] for place in harms if not any(harms[place])]
    return [
        ("Cannot be served", _listed([names[place] for place in lost])),
        ("Worst of the rest" if lost else "Worst", "; then ".join(worst)),
        ("No change", _listed(harmless)),
    ]


def _span(scenarios: Scenarios, k: int) -> tuple[str, str]:
    objective, pairs = scenarios.objectives[k], scenarios.pairs[k]
    solved = {place: value for place, (value, _) in enumerate(pairs) if value is not None}
    name = f"Best {objective.name}" if scenarios.several else objective.name
    if len(solved) < 2 or (scenarios.each and k == 0):
        return name, ""
    low, high = (pick(solved, key=solved.__getitem__) for pick in (min, max))
    if not difference(solved[high], solved[low]):
        return name, "the same in every scenario that has a result."

    def end(place: int) -> str:
        share = relative(*pairs[place])
        change = f", {'+' if share > 0 else '-'}{percent(abs(share))}" if share else ""
        return f"{amount(solved[place], objective.description)} ({scenarios.names[place]}{change})"

    return name, f"from {end(low)} to {end(high)}."


def _designs(scenarios: Scenarios) -> str:
    designs = {place: design for place, design in enumerate(scenarios.designs) if design is not None}
    if len(designs) < 2:
        return ""
    plan = best_plan(scenarios.objectives[0])
    pairs = {place: base if base in designs else min(designs) for place, base in enumerate(scenarios.base_of)}
    changed = [place for place in designs if designs[place] != designs[pairs[place] or 0]]
    if not changed:
        return f"{plan} has the same design in every scenario that has a result."
    example = changed[0] if not scenarios.each else next((p for p in scenarios.harms if p in changed), changed[0])
    reference = pairs[example] or 0
    changes = scenarios.sites.changes(designs[reference], designs[example], brief=True)
    against = "the base case" if scenarios.base_of[example] == reference else scenarios.names[reference]
    text = f"{plan} differs from that of {against} in {counted(len(changed), 'scenario')}."
    return f"{text} In {scenarios.names[example]} it {changes}."


def _hop(scenarios: Scenarios, hopped: dict[int, int]) -> str:
    if not hopped:
        return ""
    after, before = next(iter(hopped.items()))
    points = ([values[scenarios.chosen[place]] for values in scenarios.values] for place in (after, before))
    return (
        f"the recommended point moves to another part of the front in {_listed([scenarios.names[p] for p in hopped])}. "
        f"From {scenarios.names[before]} to {scenarios.names[after]} it has {trade(scenarios.objectives, *points)}. "
        "That reflects another compromise, and not just the data: compare the best values, or the fronts."
    )
