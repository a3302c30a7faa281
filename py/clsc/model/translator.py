"""From a model and its data to a matrix, through GLPK's MathProg translator."""

import re
from functools import lru_cache
from itertools import groupby

from clsc.errors import InputError
from clsc.model.assemble import Entries, assemble
from clsc.model.keys import NamedKeys, are_exact, arranged, listing, literal, read_listing, stand_ins, with_stand_ins
from clsc.model.mathprog import INFINITY, MathProgWriter, Order
from clsc.model.matrix import Matrix
from clsc.model.messages import explain
from clsc.model.process import Reply, run_glpk
from clsc.model.rewrite import subscripted
from clsc.model.script import parse
from clsc.model.syntax import Statement, Tree
from clsc.model.types import Key, Member, Model

_INFINITE = re.compile(r"""'[^']*'|"[^"]*"|#.*|(?<![\w.])(Infinity|[0-9.]+e\+?30[0-9])(?![\w.])""")


def translate(model: Model, data: str) -> Matrix:
    """`data` is the text of a plain `.dat` file."""
    if model.needs_ampl:
        raise InputError(model.needs_ampl)
    job = _Job(*_prepared(parse(model.source, model.path)), data)
    reply, _ = job.run(job.text, skipped=f"{model.prefix}all_")
    return assemble(model, reply, job.entries(reply["col_names"]), job.entries(reply["row_names"]), job.keys)


@lru_cache(maxsize=8)
def _prepared(tree: Tree) -> tuple[MathProgWriter, str]:
    writer = MathProgWriter(tree)
    return writer, writer.text()


class _Job:
    def __init__(self, writer: MathProgWriter, text: str, data: str) -> None:
        self.writer, self.tree, self.text = writer, writer.tree, text
        if "Infinity" in data or "e+30" in data or "e30" in data:
            data = _INFINITE.sub(lambda found: repr(INFINITY) if found[1] else found[0], data)
        self.stand_ins = stand_ins(text, data)
        self.originals = {short: original for original, short in self.stand_ins.items()}
        self._refuse_text_functions()
        self.data = with_stand_ins(re.sub(r"\A(\s|#.*)*+data\s*;", "", data), self.stand_ins)
        self.positions = ""
        orders = sorted(writer.orders.values(), key=lambda order: order.stage)
        for _, stage in groupby(orders, lambda order: order.stage):
            self._add_positions(list(stage))

    def _refuse_text_functions(self) -> None:
        for node in (node for statement in self.tree.statements if self.stand_ins for node in statement.walk()):
            if (node.op == "call" and node.value in ("substr", "length")) or (node.op == "chain" and "&" in node.value):
                awkward = f"{next(iter(self.stand_ins))[:40]!r} is over 100 bytes long or holds a tab or line break"
                raise self.tree.source.error(node.start, f"the model takes texts apart or joins them, but {awkward}")

    def run(self, text: str, skipped: str | None = None) -> tuple[Reply, str]:
        data = f"data;\n{self.positions}\n{self.data}\n"
        reply, printed = run_glpk(with_stand_ins(text, self.stand_ins) + "\nend;\n", data, skipped)
        if reply is None or "failed" in reply:
            raise explain(self.writer, reply["failed"] if reply else None, printed)
        return reply, printed

    def _add_positions(self, orders: list[Order]) -> None:
        """Have GLPK list these ordered sets, and give it their members' positions as data from now on."""
        listings, last = [], f"{self.tree.prefix}member"
        for order in orders:
            members = f"{{{last} in {subscripted(order.name, order.dummies)}}}"
            listings.append(f"for {order.domain} " * bool(order.domain))
            listings.append(listing(order.name, members, [*order.dummies, last]))
        _, printed = self.run(self.writer.data_only() + "".join(listings))
        for order in orders:
            places, members_at = [], []
            keys = read_listing(printed, order.name, len(order.dummies) + 1)
            for subscript, group in groupby(keys, lambda key: key[:-1]):
                head = " ".join(map(literal, subscript))
                for place, found in enumerate(arranged([key[-1] for key in group], order.declared), 1):
                    places.append(f"{head} {literal(found)} {place}\n")
                    members_at.append(f"{head} {place} {literal(found)}\n")
            self.positions += f"param {order.name}_ord := {''.join(places)};\n"
            self.positions += f"param {order.name}_at := {''.join(members_at)};\n"

    def entries(self, names: str) -> Entries:
        """The names of the rows or columns of each declaration."""
        listed = names.split("\n") if names else []
        return {name: list(group) for name, group in groupby(listed, lambda entry: entry.partition("[")[0])}

    def keys(self, name: str, entries: list[str], kept: list[int] | None) -> "NamedKeys | list[Key]":
        """The keys of a declaration's entries, or of those at the positions kept."""
        statement = self.tree.declared[name]
        if not statement.dummies:
            return [()] * len(entries)
        if are_exact(entries):
            return NamedKeys(entries if kept is None else [entries[position] for position in kept], self.originals)
        keys = self._listed(statement)
        if len(keys) != len(entries):
            raise self.tree.source.error(statement.start, f"the index set of {name} is random. Give it as data")
        return keys if kept is None else [keys[position] for position in kept]

    def _listed(self, statement: Statement) -> list[Key]:
        tag = f"{self.tree.prefix}key"
        _, printed = self.run(
            self.writer.data_only() + listing(tag, self.writer.named(statement.domain), statement.dummies)
        )
        return [tuple(map(self._original, key)) for key in read_listing(printed, tag, len(statement.dummies))]

    def _original(self, found: Member) -> Member:
        return self.originals.get(found, found) if isinstance(found, str) else found
