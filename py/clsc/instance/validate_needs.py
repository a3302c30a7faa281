"""Finding the missing entries that the model really uses. Data may leave out the others, as it may in AMPL."""

from collections.abc import Callable

from clsc.instance.evaluate import Evaluator, bindings, located
from clsc.instance.evaluate_values import Bindings, Missing, Mistake, TooLarge, Unsettled
from clsc.model.syntax import Node, Statement
from clsc.model.types import Key

Visit = Callable[[Bindings], object]


class Needs:
    """Runs through only those parts of the model that lead to a set or parameter with gaps in its values."""

    def __init__(self, evaluator: Evaluator, gapped: set[str]) -> None:
        self.evaluator = evaluator
        self.found: dict[str, dict[Key, Statement]] = {}  # each missing entry, with the first statement to need it
        self.mistakes: dict[int, tuple[Mistake, Statement]] = {}  # the first at each place in the model
        self._leading = set(gapped)
        self._definitions: dict[str, Visit | None] = {}
        self._seen: set[tuple[str, Key]] = set()
        for statement in evaluator.tree.of_kind("set", "param"):
            if any(map(self._leads, statement.expressions)):
                self._leading.add(statement.name)
        for self._user in evaluator.tree.statements:
            self._statement(self._user)

    def _statement(self, statement: Statement) -> None:
        evaluator, name = self.evaluator, statement.name
        if statement.kind not in ("set", "param"):
            nodes = [value for word, value in statement.attributes if word != "default"]
            visit = self._over(statement.domain, self._all([*nodes, *([statement.body] if statement.body else [])]))
            if visit:
                self._attempt(visit, {})
            return
        # Data that is given needs whatever its declaration checks it against.
        given = evaluator.instance.params.get(name) or evaluator.instance.sets.get(name) or ()
        limits = self._all([value for word, value in statement.attributes if word not in (":=", "default")])
        indexed = statement.domain and self._leads(statement.domain)
        for key in given if limits or indexed else ():
            if indexed:
                self._attempt(lambda _, key=key: evaluator.in_domain(statement, key), {})  # type: ignore[misc]
            if limits and len(key) == len(statement.dummies):
                self._attempt(limits, bindings(statement, key))

    def _leads(self, node: Node) -> bool:
        return node.mentions(self._leading)

    def _attempt(self, visit: Visit, bound: Bindings) -> object:
        """The result, or None if there is none."""
        try:
            try:
                return visit(bound)
            except (ArithmeticError, ValueError, RecursionError, TooLarge):
                with located(self._user):
                    raise
        except Missing as missing:
            self.found.setdefault(missing.name, {}).setdefault(missing.key, self._user)
        except TooLarge:
            raise
        except Mistake as mistake:
            if mistake.position is not None:  # translation reports the others
                self.mistakes.setdefault(mistake.position, (mistake, self._user))
        except Unsettled:
            pass
        return None

    def _all(self, nodes: list[Node] | tuple[Node, ...]) -> Visit | None:
        visits = [visit for node in nodes if (visit := self._visit(node))]
        return (lambda bound: [self._attempt(visit, bound) for visit in visits]) if visits else None

    def _over(self, domain: Node | None, inside: Visit | None) -> Visit | None:
        if not inside and not (domain and self._leads(domain)):
            return None
        loop = self.evaluator.loop(domain, filtered=False)
        condition = self.evaluator.formula(domain.condition) if domain and domain.condition else None
        # Every set is needed, though the loop would stop at the first that is missing.
        sets = self._all([entry.args[0] for entry in domain.entries if not entry.free]) if domain else None

        def visit(bound: Bindings) -> None:
            if sets:
                sets(bound)
            for turn in loop(bound):
                if (not condition or self._attempt(condition, turn)) and inside:
                    self._attempt(inside, turn)

        return visit

    def _visit(self, node: Node) -> Visit | None:
        if not self._leads(node):
            return None
        if node.op == "name" and node.value in self._leading:
            key = self.evaluator.key(node.args)
            return lambda bound: self._entry(node.value, key(bound))
        if node.op == "in":
            return self.evaluator.formula(node)
        if node.op == "indexing":
            return self._over(node, None)
        if node.op == "if":
            condition = self.evaluator.formula(node.args[0])
            then, otherwise = self._all(node.args[1:2]), self._all(node.args[2:])
            return lambda bound: (branch := then if condition(bound) else otherwise) and branch(bound)
        stops_early = (node.op == "iterated" and node.value == "exists") or (
            node.op == "chain" and node.value[0] in ("and", "or")
        )
        if stops_early and not node.variable:
            return self.evaluator.formula(node)
        if node.op == "iterated":
            return self._over(node.args[0], self._visit(node.args[1]))
        return self._all(node.args)

    def _entry(self, name: str, key: Key) -> None:
        evaluator = self.evaluator
        if key in evaluator.instance.params.get(name, ()) or key in evaluator.instance.sets.get(name, ()):
            return
        if (name, key) in self._seen:
            return
        self._seen.add((name, key))
        statement = evaluator.tree.declared[name]
        if name not in self._definitions:
            self._definitions[name] = self._all([value for _, value in statement.attributes])
        if (definition := self._definitions[name]) and evaluator.in_domain(statement, key):
            self._attempt(definition, bindings(statement, key))
        evaluator.lookup(name, key)
