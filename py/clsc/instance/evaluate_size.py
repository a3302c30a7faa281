"""Refusing a statement that is too large, before anything runs through it.

The counts are Knuth's estimate of the size of a search tree: the mean, over a few random paths through the indices,
of the product of the choices on the way. It is exact for plain products, and costs next to nothing for any size.
"""

import random
from collections.abc import Iterable
from itertools import islice

from clsc.instance.evaluate_formulas import Compiler, is_product
from clsc.instance.evaluate_values import Bindings, Members, Product, Range, TooLarge, Unsettled
from clsc.limits import MAX_ENTRIES, MAX_INDEX_STEPS
from clsc.model.syntax import Node, Statement
from clsc.model.types import Key

_PATHS = 16
_PATHS_TO_CONFIRM = 400  # a refusal must not rest on a few unlucky paths
_CURE = "Use smaller sets, or index over a set of only the combinations that can occur"


def check_size(compiler: Compiler, statement: Statement) -> None:
    for paths in (_PATHS, _PATHS_TO_CONFIRM):
        probe = _Probe(compiler)
        for _ in range(paths):
            probe.statement(statement)
        entries, steps = probe.entries / paths, probe.steps / paths
        if entries <= MAX_ENTRIES and steps <= MAX_INDEX_STEPS:
            return
    if entries > MAX_ENTRIES:
        about = "" if statement.domain and is_product(statement.domain) else "about "
        raise TooLarge(f"there are {about}{entries:,.0f} entries, and the limit is {MAX_ENTRIES:,}. {_CURE}")
    raise TooLarge(
        f"the indices run through about {steps:,.0f} combinations, and the limit is {MAX_INDEX_STEPS:,}. {_CURE}"
    )


class _Probe:
    def __init__(self, compiler: Compiler) -> None:
        self.compiler = compiler
        self.random = random.Random(0)
        self.entries = 0.0
        self.steps = 0.0

    def statement(self, statement: Statement) -> None:
        bound: Bindings = {}
        weight = self.enter(statement.domain, bound, 1.0) if statement.domain else 1.0
        self.entries += weight
        if statement.kind == "set" and (definition := statement.attribute(":=")) and definition.bare.op == "indexing":
            self.entries += self.enter(definition.bare, dict(bound), weight)
            return
        # A restriction is only searched, never run through.
        computed = [value for word, value in statement.attributes if word not in ("within", "in")]
        self.visit([*computed, *([statement.body] if statement.body else [])], bound, weight)

    def visit(self, nodes: Iterable[Node], bound: Bindings, weight: float) -> None:
        for node in nodes if weight else ():
            if node.op in ("iterated", "indexing"):
                inner = dict(bound)
                domain, operands = (node.args[0], node.args[1:]) if node.op == "iterated" else (node, ())
                self.visit(operands, inner, self.enter(domain, inner, weight))
            elif node.op == "if":
                self.visit(node.args[:1], bound, weight)
                self.visit(node.args[1:2] if self.holds(node.args[0], bound) else node.args[2:], bound, weight)
            elif node.height > 2:
                self.visit(node.args, bound, weight)

    def enter(self, domain: Node, bound: Bindings, weight: float) -> float:
        """Bind the dummies along one path. The result is how many paths it stands for, or 0 if it is filtered out."""
        for entry in domain.entries:
            self.visit(entry.args, bound, weight)
            if self.is_hopeless:
                return 0.0
            try:
                choices = self.compiler.choices(entry)(bound)
            except TooLarge:
                raise
            except (Unsettled, ArithmeticError, ValueError):
                return 0.0
            if not len(choices):
                return 0.0
            weight *= len(choices)
            bound.update(zip(filter(None, entry.value), self.pick(choices), strict=True))
        self.steps += weight
        if domain.condition:
            self.visit([domain.condition], bound, weight)
        return weight if not domain.condition or self.holds(domain.condition, bound) else 0.0

    @property
    def is_hopeless(self) -> bool:
        """Then computing even one of the inner sets or conditions may take too long."""
        return self.steps > MAX_INDEX_STEPS * _PATHS

    def holds(self, condition: Node, bound: Bindings) -> bool:
        try:
            return not self.is_hopeless and bool(self.compiler.formula(condition)(bound))
        except TooLarge:
            raise
        except (Unsettled, ArithmeticError, ValueError):
            return False

    def pick(self, members: Members) -> Key:
        if isinstance(members, Product):
            return tuple(value for factor, _ in members.factors for value in self.pick(factor))
        position = int(self.random.random() * len(members))
        if isinstance(members, Range):
            return (members.low + position * members.step,)
        return next(islice(members, position, None))
