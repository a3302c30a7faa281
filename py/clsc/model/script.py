"""Splitting a file into declarations, data and commands."""

import re
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

from clsc.limits import MAX_MODEL_TOKENS, MAX_NESTING
from clsc.model.cursor import DECLARING, TOO_DEEP
from clsc.model.statements import StatementParser
from clsc.model.syntax import Statement, Tree
from clsc.model.tokens import STRING, Source, Token, words

_HARMLESS = words(
    "solve display _display csvdisplay print printf option options expand solexpand show xref write close shell cd "
    "remove suffix load unload exit quit break continue"
)
_COMPOUND = {"for", "repeat", "if"}
_TAKE_A_COLON = words("display _display csvdisplay print printf for check let fix unfix drop restore table")
_AS_DATA = "Give the data after the model's name, as a .dat, .xlsx or .csv file"
_ONE_FILE = "Put the declarations into this one file, and give data files after the model's name"
_REFUSED = {
    "let": "Give the value as data or with --set, or define the parameter in its declaration",
    **dict.fromkeys(("fix", "unfix"), "Write a constraint that sets the variable instead"),
    **dict.fromkeys(("drop", "restore", "delete", "purge", "redeclare"), "Edit or remove the declaration instead"),
    **dict.fromkeys(("problem", "environ"), "Keep one problem to a file, and choose objectives with --objective"),
    "objective": "Choose objectives with --objective",
    **dict.fromkeys(("data", "read", "table", "update", "solution"), _AS_DATA),
    **dict.fromkeys(("model", "include", "commands"), _ONE_FILE),
    **dict.fromkeys(("reset", "call"), "Remove it"),
}
_COMMANDS = _HARMLESS | _COMPOUND | _REFUSED.keys()
_AFTER_DATA = (_COMMANDS | {"end", "minimize", "maximize", "subject", "s.t.", "check"}) - {"data", "include"}
_DATA_STATEMENT = re.compile(rf"(?:[^;'\"]++|{STRING}|['\"])*+;?")


@lru_cache(maxsize=8)
def parse(text: str, path: Path) -> Tree:
    """The tree of a model's text. It is shared between callers, so none may change it."""
    prefix = "clsc_"
    while prefix in text:
        prefix = f"{prefix[:-1]}x_"
    return _Script(Tree(Source(text, path), prefix)).read()


class _Script:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.source = tree.source
        self.position = 0
        self.count = 0
        self.solved = False
        self.unsolved: Token | None = None  # the first part of the problem that comes after the last solve
        self.results: set[str] = set()  # names computed from a solution, for printing

    def read(self) -> Tree:
        while (first := self.source.token(self.position)).kind != "end":
            following = self.source.token(first.end)
            if first.text in ("end", "exit", "quit") and following.text in (";", ""):
                self._ignore_rest(following.end)
                break
            if first.text == ";" or (first.text == "model" and following.text == ";"):
                self.position = first.end
            elif first.text == "data" and following.text in (";", ""):
                self._data(first.start)
            elif first.text in _COMMANDS and not self._names_constraint(first):
                self._command(self._tokens(first.text in _COMPOUND))
            else:
                self._declaration(self._tokens(False))
        if self.unsolved:
            cure = "Move it above 'solve', or remove it"
            raise self.source.error(self.unsolved.start, f"this comes after the last 'solve', which ignores it. {cure}")
        return self.tree

    def _names_constraint(self, first: Token) -> bool:
        """A constraint needs no `subject to`, and may have a command's name."""
        following = self.source.token(first.end)
        if following.kind == "string":
            following = self.source.token(following.end)
        depth = 0
        while following.text not in (";", "") and (depth or following.text == "{"):
            depth += (following.text == "{") - (following.text == "}")
            following = self.source.token(following.end)
        return following.text == ":" and first.text not in _TAKE_A_COLON

    def _ignore_rest(self, position: int) -> None:
        rest = self.source.token(position)
        if rest.text not in ("", ";"):
            self.tree.skipped.append((rest.start, "everything after the end"))

    def _data(self, start: int) -> None:
        """As in AMPL, the data ends at the first statement that cannot be data."""
        self.position = start
        while (first := self.source.token(self.position)).kind != "end" and first.text not in _AFTER_DATA:
            found = _DATA_STATEMENT.match(self.source.code, first.start)
            assert found
            self.position = found.end()
        self.tree.data.append((start, self.position))

    def _tokens(self, compound: bool) -> list[Token]:
        """The next statement, without its semicolon. A compound command may end with a brace instead."""
        tokens: list[Token] = []
        opened: list[Token] = []
        block = piecewise = False
        while (token := self.source.token(self.position)).kind != "end":
            if tokens and not opened and not compound and self._ends_model(token):
                break
            self.position = token.end
            self.count += 1
            if self.count > MAX_MODEL_TOKENS:
                limit = f"the model has more than {MAX_MODEL_TOKENS:,} names, numbers and signs, which is the limit"
                raise self.source.error(token.start, f"{limit}. Index it over sets, and move the numbers to data")
            piecewise = token.text == "<<" or (piecewise and token.text != ">>")
            if token.text == ";" and piecewise:
                piecewise = False  # the one between breakpoints and slopes
            elif token.text == ";":
                if not (compound and opened):
                    break
                block = True
            tokens.append(token)
            if token.text in ("(", "[", "{"):
                opened.append(token)
                if len(opened) > MAX_NESTING:
                    raise self.source.error(token.start, TOO_DEEP)
            elif token.text in (")", "]", "}") and opened:
                empty = opened.pop() is tokens[-2]
                if compound and not opened and (block or empty):
                    if self.source.token(self.position).text not in ("else", "until", "while"):
                        break
                    block = False
        if compound and opened:
            raise self.source.error(opened[-1].start, f"this '{opened[-1].text}' is never closed")
        if compound and (following := self.source.token(self.position)).text == "else":
            self.position = following.end
            return [*tokens, following, *self._tokens(True)]
        return tokens

    def _ends_model(self, token: Token) -> bool:
        """True of the `data;`, `end;` or `solve;` after a last statement that lacks its semicolon."""
        return (
            token.text in ("data", "end", "solve")
            and token.text not in self.tree.declared
            and self.source.token(token.end).text in (";", "")
            and not self.source.before(token.start).strip()
        )

    def _declaration(self, tokens: list[Token]) -> None:
        first = tokens[0]
        if first.text == "check" and len(tokens) == 1:
            return
        if self.solved and first.text in ("set", "param", "check"):
            solution = {name for name, found in self.tree.declared.items() if found.kind not in ("set", "param")}
            if {token.text for token in tokens} & (solution | self.results):
                self.results.update(token.text for token in tokens[1:2] if first.text != "check")
                self.tree.skipped.append((first.start, f"{first.text} on the solution"))
                return
        elif self.solved:
            self.unsolved = self.unsolved or first
        self.tree.statements.append(StatementParser(self.tree, tokens).parse())

    def _command(self, tokens: list[Token]) -> None:
        """Skip it if the answer is the same without it, and refuse it otherwise."""
        first = tokens[0]
        texts = [token.text for token in tokens]
        for at, token in enumerate(tokens):
            word = token.text
            if at and (first.text not in _COMPOUND or texts[at - 1] not in (";", "{", "}", ":", "then", "else")):
                continue
            if at and word in self.tree.declared:
                continue
            if word == "solve":
                self.solved, self.unsolved = True, None
            if (word == "reset" and not self.tree.statements) or (word == "table" and "OUT" in texts):
                continue
            if word in DECLARING - {"check"} and self.source.token(token.end).kind == "name":
                raise self.source.error(
                    token.start, f"a declaration cannot stand inside '{first.text}'. Index it instead"
                )
            if word in _REFUSED:
                raise self._refusal(token, word, _REFUSED[word])
            if word in ("option", "options") and "relax_integrality" in texts[at:]:
                value = texts[texts.index("relax_integrality", at) + 1 :][:1]
                if value not in ([], ["0"]):
                    cure = "Remove 'integer' and 'binary' from the variables instead"
                    raise self._refusal(token, "option relax_integrality", cure)
        if first.text not in _COMPOUND:
            self._refuse_swallowed(tokens)
        elif "check" in texts:
            self.tree.skipped.append((tokens[texts.index("check")].start, "check inside a command"))
        if first.text == "suffix":
            self.tree.statements.append(Statement("ampl", "", first.start, tokens[-1].end, understood=False))
        self.tree.skipped.append((first.start, first.text))

    def _refuse_swallowed(self, tokens: list[Token]) -> None:
        """A command that lacks its semicolon must not take the next statement with it."""
        for previous, token in pairwise(tokens):
            if token.kind != "name" or token.text in self.tree.declared:
                continue
            starts_line = "\n" in self.source.code[previous.end : token.start]
            keyword = token.text in DECLARING or token.text in _REFUSED
            labels = starts_line and tokens[0].text != "table" and self._names_constraint(token)
            if labels or (keyword and (starts_line or tokens[0].text == "solve")):
                raise self.source.error(previous.start, f"a semicolon is missing before '{token.text}'")

    def _refusal(self, token: Token, command: str, cure: str) -> Exception:
        reason = f"the command '{command}' would change the answer, and clsc does not run commands"
        return self.source.error(token.start, f"{reason}. {cure}")
