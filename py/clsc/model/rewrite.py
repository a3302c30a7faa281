"""Writing a tree out again, with the same line numbers, as text that AMPL and MathProg read alike."""

import re
from collections.abc import Iterable
from functools import cached_property

from clsc.limits import MAX_FILE_BYTES
from clsc.model.syntax import Node, Statement, Tree
from clsc.model.tokens import quoted

# Functions that MathProg lacks, by those that both have.
_FORMULAS = {
    "sinh": "((exp({0}) - exp(-({0}))) / 2)",
    "cosh": "((exp({0}) + exp(-({0}))) / 2)",
    "tanh": "(1 - 2 / (exp(2 * ({0})) + 1))",
    "asin": "(2 * atan(({0}) / (1 + sqrt(1 - ({0}) ^ 2))))",
    "acos": "(2 * atan(1) - 2 * atan(({0}) / (1 + sqrt(1 - ({0}) ^ 2))))",
}


def defining_row(prefix: str, name: str) -> str:
    """The name of the equality that gives an objective or a defined variable its value."""
    return f"{prefix}def_{name}"


def subscripted(name: str, subscripts: Iterable[str]) -> str:
    inside = ",".join(subscripts)
    return f"{name}[{inside}]" if inside else name


class Writer:
    """Keeps the user's text wherever the two languages agree on it."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.code = tree.source.code
        self.fresh = 0

    def text(self, statements: Iterable[Statement] | None = None) -> str:
        pieces: list[str] = []
        line = 1
        for statement in self.tree.statements if statements is None else statements:
            first = self.tree.source.line(statement.start)
            written = self.statement(statement)
            pieces += ["\n" * (first - line) or " " * bool(pieces), written]
            line = max(line, first) + written.count("\n")
        return "".join(pieces) + "\n"

    def statement(self, statement: Statement) -> str:
        name, kind, body = statement.name, statement.kind, statement.body
        domain: list[str | Node] = [statement.domain] if statement.domain else []
        if kind == "ampl":  # a suffix, which nothing here uses
            return ""
        if kind == "objective":
            assert body
            declaration = [f"var {name}", *domain, ";", *self.after_variable(statement)]
            return self.placed(statement, [*declaration, *self.definition(statement, body)])
        if kind == "check":
            assert body
            return self.placed(statement, ["check", *domain, ":", body, ";"])
        if kind == "constraint":
            assert body
            sides: list[str | Node] = [body.bare.args[0]]
            for relation, side in zip(body.bare.value, body.bare.args[1:], strict=True):
                sides += [relation, side]
            return self.placed(statement, [f"subject to {name}", *domain, ":", *sides, ";"])
        parts = [f"{kind} {name}", *domain, *self.flags(statement)]
        if kind != "var":
            for word, value in statement.attributes:
                parts += [word, value]
            return self.placed(statement, [*parts, ";"])
        for word, tightest in ((">=", "max"), ("<=", "min")):
            bounds = [self.flat(value) for found, value in statement.attributes if found == word]
            if bounds:
                parts += [word, bounds[0] if len(bounds) == 1 else f"{tightest}({', '.join(bounds)})"]
        parts += [";", *self.after_variable(statement)]
        if defined := statement.attribute(":="):
            parts += self.definition(statement, defined)
        return self.placed(statement, parts)

    def after_variable(self, statement: Statement) -> list[str]:
        return []

    def flags(self, statement: Statement) -> list[str]:
        if statement.kind != "set":
            return ["binary"] if "binary" in statement.flags else sorted(statement.flags)
        if "ordered" in statement.flags and self.keeps_order:
            order = "circular" if "circular" in statement.flags else "ordered"
            by = f" by {'reversed ' * ('reversed' in statement.flags)}{statement.ordered_by}"
            return [order + by * bool(statement.ordered_by)]
        return [f"dimen {statement.dimen}"] * (statement.dimen > 1)

    @cached_property
    def keeps_order(self) -> bool:
        """MathProg has no `ordered`, so the word stays only where a function needs it."""
        return any(node.op == "order" for statement in self.tree.statements for node in statement.walk())

    def definition(self, statement: Statement, value: Node) -> list[str | Node]:
        row = defining_row(self.tree.prefix, statement.name)
        entry = subscripted(statement.name, statement.dummies)
        return [f"subject to {row}{self.named(statement.domain)}: {entry} = (", value, ");"]

    def placed(self, statement: Statement, parts: Iterable[str | Node]) -> str:
        """Join the parts, with each expression on the line that it came from."""
        pieces: list[str] = []
        line = self.tree.source.line(statement.start)
        for part in parts:
            if isinstance(part, Node):
                ahead = max(self.tree.source.line(part.start) - line, 0)
                part = "\n" * ahead + self.write(part)
                line += part.count("\n")
            pieces.append(part if part in (";", ":") or not pieces else " " + part)
        return "".join(pieces)

    def named(self, domain: Node | None) -> str:
        """An indexing on one line, with a name for every dummy."""
        if domain is None:
            return ""
        entries = []
        for entry in domain.entries:
            values = map(self.flat, entry.args[1:])
            entries.append(f"{_tupled([name or next(values) for name in entry.value])} in {self.flat(entry.args[0])}")
        condition = f": {self.flat(domain.condition)}" if domain.condition else ""
        return f"{{{', '.join(entries) or f'{self.new_dummy()} in 1..1'}{condition}}}"

    def new_dummy(self) -> str:
        self.fresh += 1
        return f"{self.tree.prefix}j{self.fresh}"

    def flat(self, node: Node) -> str:
        return re.sub(r"\n\s*", " ", self.write(node))

    def write(self, node: Node) -> str:
        replaced = self.replacement(node)
        if replaced is not None:
            if len(replaced) > MAX_FILE_BYTES // 16:  # a formula repeats its operand, so nested ones multiply
                raise self.tree.source.error(node.start, "this expression is nested too deeply. Split it up")
            return replaced + "\n" * (self.code.count("\n", node.start, node.end) - replaced.count("\n"))
        pieces, position = [], node.start
        for arg in sorted(node.args, key=lambda arg: arg.start):
            if arg.start >= node.start:  # the set that `next(t)` implies stands elsewhere
                pieces += [self.code[position : arg.start], self.write(arg)]
                position = arg.end
        return "".join(pieces) + self.code[position : node.end]

    def replacement(self, node: Node) -> str | None:
        """Other text for a node, where MathProg lacks its form or gives it another meaning than AMPL."""
        op, value, args = node.op, node.value, node.args
        if op == "constant":
            written = self.code[node.start : node.end]
            return quoted(value) if isinstance(value, str) else written.replace("d", "e").replace("D", "e")
        if op == "sign" and args[0].op == "sign":
            return f"{value}({self.write(args[0])})"
        if op == "not":
            return f"not ({self.write(args[0])})"
        if op == "compare" and len(value) > 1:
            sides = [self.flat(arg) for arg in args]
            return f"({' and '.join(f'{sides[n]} {relation} {sides[n + 1]}' for n, relation in enumerate(value))})"
        if op == "chain" and "mod" in value and not node.is_random:  # repeating an operand would draw it twice
            return self._remainders(node)
        if op == "call" and value in _FORMULAS:
            return _FORMULAS[value].format(self.flat(args[0]))
        if op == "call" and value == "round" and not node.is_random:  # halves go away from zero
            number, *digits = (self.flat(arg) for arg in args)
            return f"((if ({number}) < 0 then -1 else 1) * round({', '.join([f'abs({number})', *digits])}))"
        if op == "members" and not args and node.dimen > 1:
            return f"({' cross '.join(['(1..0)'] * node.dimen)})"
        if op == "indexing" and not node.entries:
            return self.named(node)
        if op == "iterated" and value == "union":
            member = _tupled([self.new_dummy() for _ in range(node.dimen)])
            outer = f"{_tupled(args[0].dummies)} in {self.named(args[0])}"
            return f"(setof {{{outer}, {member} in {self.flat(args[1])}}} {member})"
        return None

    def _remainders(self, node: Node) -> str:
        """AMPL's remainder has the sign of the dividend, and MathProg's that of the divisor."""
        text = self.flat(node.args[0])
        for operator, arg in zip(node.value, node.args[1:], strict=True):
            if operator == "mod":
                text = f"((if ({text}) < 0 then -1 else 1) * (abs({text}) mod abs({self.flat(arg)})))"
            else:
                text = f"{text} {operator} {self.flat(arg)}"
            if len(text) > MAX_FILE_BYTES // 16:
                break
        return text


class AmplWriter(Writer):
    """For a model that only AMPL reads: the user's text, with nothing changed but the objectives."""

    def statement(self, statement: Statement) -> str:
        if statement.kind != "objective":
            return self._with_coefficients(self.code[statement.start : statement.end]) + ";"
        name = statement.name
        if not statement.rest:
            raise self.tree.source.error(statement.start, f"clsc cannot read the indexing of {name}. Use a named set")
        value = self.code[statement.rest : statement.end].removeprefix(":")
        collects = any(re.search(rf"\bobj\s+(\{{[^;]*?\}}\s*)?{name}\b", text) for text in self._variables())
        if not value.strip():
            value = "to_come" if collects else "0"
        elif collects and not re.search(r"\bto_come\b", value):
            value = f"to_come + ({value})"
        row = defining_row(self.tree.prefix, name) + self.named(statement.domain)
        head = f"var {name}{self.named(statement.domain)}; subject to {row}:"
        lines = "\n" * self.code.count("\n", statement.start, statement.rest)
        entry = subscripted(name, statement.dummies)
        return f"{head}{lines} {value} = {entry};" if collects else f"{head}{lines} {entry} = ({value});"

    def _variables(self) -> list[str]:
        return [self.code[found.start : found.end] for found in self.tree.of_kind("var")]

    def _with_coefficients(self, text: str) -> str:
        """A column's `obj` phrase now speaks of the objective's equality."""
        for objective in self.tree.of_kind("objective") if "obj" in text else ():
            row = defining_row(self.tree.prefix, objective.name)
            text = re.sub(rf"\bobj(\s+(?:\{{[^;]*?\}}\s*)?){objective.name}\b", rf"coeff\g<1>{row}", text)
        return text

    def replacement(self, node: Node) -> str | None:
        return None


def _tupled(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({','.join(parts)})"
