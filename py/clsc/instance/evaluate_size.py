"""Refusing a statement that is too large, before anything runs through it.

The counts are Knuth's estimate of the size of a search tree: the mean, over a few random paths through the indices,
of the product of the choices on the way. It is exact for plain products, and costs next to nothing for any size.
"""

import random
from collections.abc import Iterable
from itertools import islice
from typing import Any

from clsc.instance.evaluate_formulas import Compiler
from clsc.instance.evaluate_values import Bindings, Formula, Members, Product, Range, TooLarge, Unsettled
from clsc.limits import MAX_ENTRIES, MAX_INDEX_STEPS, MAX_TERMS
from clsc.model.syntax import Node, Statement
from clsc.model.types import Key

_PATHS = 16
_PATHS_TO_CONFIRM = 400  # a refusal must not rest on a few unlucky paths
_STEPS = "combinations of indices to run through"


def check_size(compiler: Compiler, statement: Statement) -> None:
    if not any(node.op == "indexing" for node in statement.walk()):
        return
    for paths in (_PATHS, _PATHS_TO_CONFIRM):
        probe = _Probe(compiler)
        for _ in range(paths):
            probe.statement(statement)
        counts = (
            ("entries", probe.entries / paths, MAX_ENTRIES),
            ("terms", probe.terms / paths, MAX_TERMS),
            (_STEPS, probe.steps / paths, MAX_INDEX_STEPS),
        )
        past = [(what, count, limit) for what, count, limit in counts if count > limit]
        if not past:
            return
    raise _too_large(*past[0])


def _too_large(what: str, count: float, limit: int) -> TooLarge:
    cure = "Use smaller sets, or index over a set of only the combinations that can occur"
    about = f"{float(f'{count:.2g}'):,.0f}" if count < 1e18 else f"{count:.1e}"
    return TooLarge(f"there are about {about} {what}, and the limit is {limit:,}. {cure}")


class _Probe:
    def __init__(self, compiler: Compiler) -> None:
        self.compiler = compiler
        self.random = random.Random(0)
        self.entries = self.terms = self.steps = 0.0

    def statement(self, statement: Statement) -> None:
        bound: Bindings = {}
        weight = self.enter(statement.domain, bound, 1.0) if statement.domain else 1.0
        self.entries += weight * (statement.kind != "check")
        if statement.kind == "set" and (definition := statement.attribute(":=")) and definition.bare.op == "indexing":
            self.entries += self.enter(definition.bare, dict(bound), weight) if weight else 0.0
            return
        # A restriction is only searched, never run through.
        computed = [value for word, value in statement.attributes if word not in ("within", "in")]
        self.visit([*computed, *([statement.body] if statement.body else [])], bound, weight)

    def visit(self, nodes: Iterable[Node], bound: Bindings, weight: float) -> None:
        for node in nodes if weight else ():
            times = weight if node.free or node.variable else 1.0  # the others are computed once
            if node.op in ("iterated", "indexing"):
                inner = dict(bound)
                domain, operands = (node.args[0], node.args[1:]) if node.op == "iterated" else (node, ())
                turns = self.enter(domain, inner, times)
                self.terms += turns * (node.variable and not any(arg.op == "if" for arg in node.walk()))
                self.visit(operands, inner, turns)
            elif node.op == "if":
                holds = self.value(node.args[0], self.compiler.formula(node.args[0]), bound, times)
                self.visit(node.args[1:2] if holds else node.args[2:], bound, times)
            elif node.height > 2:
                self.visit(node.args[:1] if node.op == "in" else node.args, bound, times)

    def enter(self, domain: Node, bound: Bindings, weight: float) -> float:
        """Bind the dummies along one path. The result is how many paths it stands for, or 0 if it is filtered out."""
        for entry in domain.entries:
            choices = self.value(entry, self.compiler.choices(entry), bound, weight)
            if not choices:
                return 0.0
            weight *= len(choices)
            bound.update(zip(filter(None, entry.value), self.pick(choices), strict=True))
        self.steps += weight
        condition = domain.condition
        return (
            weight if not condition or self.value(condition, self.compiler.formula(condition), bound, weight) else 0.0
        )

    def value(self, node: Node, formula: Formula, bound: Bindings, weight: float) -> Any:
        """Compute a set or a condition, unless doing so even once is too much. None if it has no value."""
        before = self.steps
        self.visit([node], bound, weight)
        if (once := (self.steps - before) / (weight if node.free else 1.0)) > MAX_INDEX_STEPS:
            raise _too_large(_STEPS, once, MAX_INDEX_STEPS)
        try:
            return formula(bound)
        except TooLarge:
            raise
        except (Unsettled, ArithmeticError, ValueError):
            return None

    def pick(self, members: Members) -> Key:
        if isinstance(members, Product):
            return tuple(value for factor, _ in members.factors for value in self.pick(factor))
        position = int(self.random.random() * len(members))
        if isinstance(members, Range):
            return (members.low + position * members.step,)
        return next(islice(members, position, None))
