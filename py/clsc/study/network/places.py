"""Which indices are places, and which two of a variable's indices are the ends of a flow.

A flow is added up one way at its origin and the other way at its destination. Its other indices only ride along.
"""

from collections.abc import Hashable
from itertools import combinations

from clsc.study.network.coordinates import Coordinates
from clsc.study.network.rules import Axis, Groups, Outline, Rule, Term, Unknown
from clsc.study.network.types import Flow
from clsc.study.network.words import has_note, kind_of, noted_flow, says

Ends = tuple[int | None, int | None]  # two of a variable's indices; None is the world outside
YEARS = range(1990, 2101)


class Places:
    def __init__(self, outline: Outline, coordinates: Coordinates) -> None:
        self.outline, self.coordinates = outline, coordinates
        self.families = Groups()  # of indices and sets that hold the same sort of thing
        self.kinds: dict[Hashable, str] = {}  # of a family: place, period or other
        self.ends: dict[Unknown, Ends] = {}  # in the order of the indices, or of the comment
        self.noted: dict[Unknown, Flow | None] = {}  # what comments state; None for `flow: none`
        self._relate()
        self._read_comments()
        self._recognise()
        self._find_flows()
        self._find_outlets()

    def kind(self, axis: Axis) -> str:
        return self.kinds.get(self.families.of(axis), "")

    def of_kind(self, axes: list[Axis], kind: str) -> list[int]:
        return [axis.position for axis in axes if self.kind(axis) == kind]

    def held_ends(self, term: Term) -> dict[int, int]:
        """From the constraint's indices to the ends of the term's flow that they hold, 0 or 1."""
        return {term.held[at]: end for end, at in enumerate(self.ends.get(term.variable, ())) if at in term.held}

    def flows_in(self, rule: Rule) -> list[Term]:
        return [term for term in rule.terms if self.held_ends(term)]

    def sets_like(self, axis: Axis) -> list[str]:
        """The sets with coordinates that may hold the index's members, its own first."""
        family = self.families.of(axis)
        return [axis.set or axis.heading, *(one for one in self.coordinates.by_set if self.families.of(one) == family)]

    def _mark(self, axis: Axis, kind: str) -> None:
        """The first evidence stands."""
        if kind:
            self.kinds.setdefault(self.families.of(axis), kind)

    def _relate(self) -> None:
        outline = self.outline
        self.axes = [axis for owner in (*outline.variables.values(), *outline.rules) for axis in owner.axes]
        for name, declared in outline.model.sets.items():
            if declared.dimen == 1 and declared.member_sets and declared.member_sets[0]:
                self.families.join(name, declared.member_sets[0])
        for axis in self.axes:
            self.families.join(axis.set or axis, axis)
        for rule in outline.rules:
            for term in rule.terms:
                for at, key in term.held.items():
                    self.families.join(rule.axes[key], term.variable.axes[at])

    def _read_comments(self) -> None:
        for variable in self.outline.variables.values():
            headings, sets = [axis.heading for axis in variable.axes], [axis.set for axis in variable.axes]
            if has_note(variable.description):
                self.noted[variable] = noted_flow(variable.name, headings, sets, variable.description)
            if flow := self.noted.get(variable):
                self.ends[variable] = flow.origin.key, flow.destination.key
                for at in self.ends[variable]:
                    if at is not None:
                        self._mark(variable.axes[at], "place")

    def _recognise(self) -> None:
        sets, spots = self.outline.model.sets, self.coordinates
        for axis in self.axes:
            self._mark(axis, "place" if axis.set in spots.by_set else "")
        for axis in self.axes:
            self._mark(axis, kind_of(axis.heading, sets[axis.set].description if axis.set else ""))
        for rule in self.outline.rules:
            for term in rule.terms:
                if term.lagged is not None and len(term.variable.axes) > 1:
                    self._mark(term.variable.axes[term.lagged], "period")
        for axis in self.axes:
            if not self.kind(axis):
                members = axis.members
                counted = axis.heading in ("t", "T") and all(str(member)[-1:].isdigit() for member in members)
                self._mark(axis, "period" if counted or all(member in YEARS for member in members) else "")
                self._mark(axis, "place" if 2 * len(members.keys() & spots.by_name) > len(members) else "")

    def _find_flows(self) -> None:
        """Each flow that is found tells of its sets, which may settle another."""
        uses = self.outline.uses
        waiting = [v for v in self.outline.variables.values() if v not in self.noted and len(v.axes) > 1]
        waiting = [v for v in waiting if not any(term.gate for _, term in uses(v))]
        waiting.sort(key=lambda v: (not any(rule.balances and term.sums for rule, term in uses(v)), -len(v.axes)))
        for variable in list(self.ends):
            self._mark_riders(variable)
        while found := self._next_flow(waiting):
            variable, self.ends[variable] = found
            waiting.remove(variable)
            for at in found[1]:
                self._mark(variable.axes[at], "place")
            self._mark_riders(variable)
        for variable in [variable for variable in self.ends if variable not in self.noted and self._repeats(variable)]:
            del self.ends[variable]

    def _next_flow(self, waiting: list[Unknown]) -> tuple[Unknown, tuple[int, int]] | None:
        choices = {variable: self._pairs(variable) for variable in waiting}
        for narrow in (lambda _, pairs: pairs, self._with_distances):
            for variable, pairs in choices.items():
                if len(pairs := narrow(variable, pairs)) == 1:
                    return variable, pairs[0]
        return None

    def _mark_riders(self, variable: Unknown) -> None:
        for axis in variable.axes:
            self._mark(axis, "other")

    def _pairs(self, variable: Unknown) -> list[tuple[int, int]]:
        """The pairs of indices that are likeliest to be its ends."""
        uses, known = list(self.outline.uses(variable)), self.of_kind(variable.axes, "place")
        if len(known) > 1:
            return [(known[0], known[1])] if len(known) == 2 and any(term.sums for _, term in uses) else []
        balances = [(rule, term) for rule, term in uses if rule.balances]
        if any(not term.sums and any(other.sums for other in rule.terms) for rule, term in balances):
            return []  # a stock or a total, at one place
        together = [set(t.held) for rule, t in balances if rule.need or any(o.sums for o in rule.opposite(t))]
        possible = [
            pair
            for pair in combinations(sorted(known + self.of_kind(variable.axes, "")), 2)
            if set(known) <= set(pair) and not any(held >= set(pair) for held in together)
        ]
        patterns = [rule.decisive(term) for rule, term in uses]
        return _crossing(possible, patterns) or _crossing(possible, patterns + self._borrowed(variable))

    def _borrowed(self, variable: Unknown) -> list[frozenset[int]]:
        """The ways in which it is added up through a variable that stands for it, such as an assignment."""
        patterns = []
        for rule, term in self.outline.uses(variable):
            own = {key: at for at, key in term.held.items()}
            for other in rule.opposite(term):
                for its_rule, use in self.outline.uses(other.variable):
                    if not other.sums and (its_rule.need or not other.gate):
                        patterns.append(frozenset(own.get(other.held[at], -1) for at in its_rule.decisive(use)))
        return patterns

    def _with_distances(self, variable: Unknown, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """The pairs that have a table of their own: one that is named like distances, or else the only tables."""
        own = {self.families.of(axis) for axis in variable.axes}
        tables = {name: {*map(self.families.of, p.key_sets)} for name, p in self.outline.model.params.items()}
        named = [sets for name, sets in tables.items() if says(name, "dist", "km", "mile", "transp", "ship", "haul")]
        usable = named or ([] if own in tables.values() else list(tables.values()))
        return [pair for pair in pairs if {self.families.of(variable.axes[at]) for at in pair} in usable]

    def _repeats(self, variable: Unknown) -> bool:
        """Whether it is another flow again, lane by lane: that flow's total, its trips or its assignment."""
        return any(
            len(self.held_ends(term)) == len(self.held_ends(other)) == 2
            and (variable.integer > other.variable.integer or (other.sums and not term.sums and term.unit))
            for rule, term in self.outline.uses(variable)
            for other in rule.opposite(term)
        )

    def _find_outlets(self) -> None:
        """What stands beside the flows in just one balance of a place comes from outside, or goes there."""
        found: dict[Unknown, Ends] = {}
        for variable in self.outline.variables.values():
            known = self.of_kind(variable.axes, "place")
            if variable in self.ends or variable in self.noted or variable.integer or len(known) != 1:
                continue
            uses = [(r, t) for r, t in self.outline.uses(variable) if r.balances and known[0] in t.held]
            if len(uses) == 1 and uses[0][1].unit:
                rule, term = uses[0]
                if any(o.side == term.side and term.held[known[0]] in self.held_ends(o) for o in rule.terms):
                    found[variable] = known[0], None
        self.ends |= found
        self.ends = {v: self.ends[v] for v in self.outline.variables.values() if v in self.ends}


def _crossing(pairs: list[tuple[int, int]], patterns: list[frozenset[int]]) -> list[tuple[int, int]]:
    def apart(kept: int, summed: int) -> bool:
        return any(kept in held and summed not in held for held in patterns)

    return [(one, other) for one, other in pairs if apart(one, other) and apart(other, one)]
