"""Split AMPL data into statements of tokens."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from clsc.errors import InputError

_SPECIAL = re.compile(r"""[,;:=()\[\]*#'"/]""")
_TOKEN = re.compile(
    r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|\#.*|/\*|:=|[;:=()\[\]*'"]|(?:[^\s,;:=()\[\]*\#'"/]|/(?!\*))+""",
)


@dataclass
class Statement:
    """Tokens up to a semicolon. Commas are dropped, since data allows one anywhere; strings keep their quotes."""

    tokens: list[str]
    lines: list[int]
    closed: bool = True


def statements(text: str, label: str) -> Iterator[Statement]:
    tokens: list[str] = []
    lines: list[int] = []
    comment_from = 0
    for number, line in enumerate(text.split("\n"), 1):
        if not comment_from and not _SPECIAL.search(line):
            found = line.split()
        elif not comment_from and not ("#" in line or "/*" in line or ";" in line):
            found = _TOKEN.findall(line)
            if "'" in found or '"' in found:
                raise _open_quote(label, number)
        else:
            found = []
            position = 0
            while True:
                if comment_from:
                    position = line.find("*/", position) + 2
                    if position == 1:
                        break
                    comment_from = 0
                if not (match := _TOKEN.search(line, position)) or (token := match[0]).startswith("#"):
                    break
                position = match.end()
                if token == "/*":
                    comment_from = number
                elif token in ("'", '"'):
                    raise _open_quote(label, number)
                elif token != ";":
                    found.append(token)
                elif tokens or found:
                    yield Statement(tokens + found, lines + [number] * len(found))
                    tokens, lines, found = [], [], []
        tokens += found
        lines += [number] * len(found)
    if comment_from:
        raise InputError(f"{label}, line {comment_from}: this comment is never closed. End it with */.")
    if tokens:
        yield Statement(tokens, lines, closed=False)


def _open_quote(label: str, line: int) -> InputError:
    return InputError(
        f"{label}, line {line}: a quote is not closed on this line. "
        'Put a member with an apostrophe in double quotes, as in "O\'Hara".'
    )
