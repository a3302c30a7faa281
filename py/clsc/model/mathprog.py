"""The text for GLPK alone: ordered sets as tables, a finite Infinity, and a row that holds every variable."""

import math
from dataclasses import dataclass

from clsc.model.rewrite import Writer, subscripted
from clsc.model.syntax import Node, Statement, Tree

# GLPK's own Infinity overflows in any sum. This one survives arithmetic, and what is left of it counts as infinite.
INFINITY = 1e150
NEARLY_INFINITE = 1e100


@dataclass(frozen=True)
class Order:
    """An ordered set, whose positions GLPK gets as data because MathProg cannot count them."""

    name: str  # of the generated set; its tables add _size, _ord and _at
    label: str  # as the user wrote it
    domain: str
    dummies: tuple[str, ...]
    declared: Statement | None
    stage: int  # its members depend only on orders of earlier stages


class MathProgWriter(Writer):
    keeps_order = False

    def __init__(self, tree: Tree) -> None:
        super().__init__(tree)
        self.orders: dict[str, Order] = {}
        self._stages: dict[str, int] = {}
        self._set_names: dict[Node, str] = {}
        self._inlined: Node | None = None
        self._current = ""
        self._ahead: list[str] = []  # declarations that the statement at hand needs before it
        self._written: dict[Statement, str] = {}
        self._hoisted: dict[Statement, str] = {}

    def statement(self, statement: Statement) -> str:
        if statement not in self._written:
            self._current = statement.name
            text = super().statement(statement)
            self._stages[statement.name] = max(map(self._stage, statement.expressions), default=0)
            self._written[statement] = "".join(self._ahead) + text
            self._hoisted[statement] = "".join(self._ahead)
            self._ahead.clear()
        return self._written[statement]

    def after_variable(self, statement: Statement) -> list[str]:
        """GLPK would drop the entries that are in no row, and number the others in the order of their use."""
        every = f"sum {self.named(statement.domain)} " if statement.domain else ""
        entry = subscripted(statement.name, statement.dummies)
        return [f"subject to {self.tree.prefix}all_{statement.name}: {every}{entry} >= 0;"]

    def replacement(self, node: Node) -> str | None:
        if (
            node.op == "constant"
            and not isinstance(node.value, str)
            and (math.isinf(node.value) or node.value > INFINITY)
        ):
            return repr(INFINITY)
        if node.op == "call" and node.value == "atan2":
            return f"atan({', '.join(map(self.flat, node.args))})"
        if node.op == "iterated" and node.value in ("min", "max"):  # over an empty set, AMPL's is infinite
            domain, empty = self.named(node.args[0]), INFINITY if node.value == "min" else -INFINITY
            return f"(if (exists {domain} 1) then {node.value} {domain} ({self.flat(node.args[1])}) else {empty!r})"
        if node.op == "iterated" and node.dimen and not node.free and self._inlined is not node:
            return self._named_set(node)
        if node.op == "order":
            return self._order_function(node)
        return super().replacement(node)

    def _named_set(self, node: Node) -> str | None:
        """GLPK cannot look a member up in a `setof`, as it must for every subscript, but can in a declared set."""
        if node.mentions({self._current}):
            return super().replacement(node)
        if node not in self._set_names:
            self._inlined = node
            value = self.flat(node)
            self._set_names[node] = f"{self.tree.prefix}set{len(self._set_names)}"
            self._ahead.append(f"set {self._set_names[node]} := {value}; ")
            self._inlined = None
        return self._set_names[node]

    def _order_function(self, node: Node) -> str:
        word, members = node.value, node.args[0]
        args = [f"({self.flat(arg)})" for arg in node.args[1:]]
        order = None if members.free and members.op == "range" else self._order(members)
        subscripts = [self.flat(arg) for arg in members.args]
        if order is None:
            low, step = f"({subscripts[0]})", f"({subscripts[2] if subscripts[2:] else 1})"
            size = f"card({self.flat(members)})"
        else:
            subscripts = subscripts if order.declared else []
            size = subscripted(f"{order.name}_size", subscripts)

        def position(member: str) -> str:
            if order:
                return subscripted(f"{order.name}_ord", [*subscripts, member])
            return f"(round(({member} - {low}) / {step}) + 1)"

        def at(place: str) -> str:
            if order:
                return subscripted(f"{order.name}_at", [*subscripts, place])
            self._declare_once(f"param {self.tree.prefix}inside {{0..0}} := 0; ")
            return (
                f"({low} + ({place} - 1) * {step} + {self.tree.prefix}inside[max(0, 1 - ({place}), {place} - {size})])"
            )

        if word in ("first", "last", "member"):
            return at("1" if word == "first" else size if word == "last" else args[0])
        if word == "ord":
            return position(args[0])
        if word == "ord0":
            return f"(if {args[0]} in {self.flat(members)} then {position(args[0])} else 0)"
        place = f"{position(args[0])} {'+' if word.startswith('next') else '-'} {args[1] if args[1:] else 1}"
        wraps = word.endswith("w") or bool(order and order.declared and "circular" in order.declared.flags)
        return at(f"({place} - 1) mod {size} + 1" if wraps else place)

    def _declare_once(self, text: str) -> None:
        if text not in self._ahead and not any(text in earlier for earlier in self._hoisted.values()):
            self._ahead.append(text)

    def _order(self, members: Node) -> Order:
        declared = self.tree.declared[members.value] if members.op == "name" else None
        label = declared.name if declared else self.tree.source.quote(members.start, members.end, 10**9)
        if label not in self.orders:
            dummies = declared.dummies if declared else []
            domain = self.named(declared.domain) if declared else ""
            value = subscripted(label, dummies) if declared else self.flat(members)
            if declared and declared.ordered_by in self.tree.declared:
                value = f"{declared.ordered_by} inter {value}"
            name = f"{self.tree.prefix}order{len(self.orders)}"
            own, size = subscripted(name, dummies), subscripted(f"{name}_size", dummies)
            outer = (
                f"({','.join(dummies)}) in {domain}, "
                if dummies[1:]
                else f"{dummies[0]} in {domain}, "
                if dummies
                else ""
            )
            self._ahead.append(
                f"set {name}{domain} := {value}; param {name}_size{domain} := card({own}); "
                f"param {name}_ord{{{outer}{own}}}; param {name}_at{{{outer}1..{size}}} symbolic; "
            )
            stage = self._stages.get(label, 0) if declared else self._stage(members)
            self.orders[label] = Order(name, label, domain, tuple(dummies), declared, stage)
        return self.orders[label]

    def _stage(self, node: Node) -> int:
        own = self._stages.get(node.value, 0) if node.op == "name" else 0
        return max([own, *map(self._stage, node.args)]) + (node.op == "order")

    def data_only(self) -> str:
        """The sets and parameters alone, which GLPK computes only as far as a listing asks."""
        lines = [""] * (self.code.count("\n") + 1)
        for statement in self.tree.statements:
            text = self.statement(statement) if statement.kind in ("set", "param") else self._hoisted[statement]
            lines[self.tree.source.line(statement.start) - 1] += text.replace("\n", " ")
        return "\n".join(lines) + "\n"
