"""GLPK's complaints, in terms of the user's file."""

import re

from clsc import limits
from clsc.errors import ClscError, EngineError, InputError
from clsc.model.mathprog import MathProgWriter

_COMPLAINT = re.compile(r"^(?:/dev/fd/\d+|input):(\d+): (?!warning)(.*)$", re.MULTILINE)
_PLAINER = {
    r"no value for (.*)": r"\1 has no value. Give it one in the data, or a default in the model",
    r"(.*) out of domain": r"\1 does not exist: a subscript is outside the sets that it is declared over",
    r"(.*); floating-point zero divide": r"division by zero (\1)",
    r"(.*); floating-point overflow": r"a number is too large (\1)",
    r"cannot convert (.*) to floating-point number": r"the text \1 is used as a number",
    r"implementation restriction; in/within setof.*": "GLPK cannot search this setof. Declare it as a set",
    r"operand (?:preceding|following) (.*) has invalid type": r"'\1' is applied to the wrong kind of value",
}


def explain(writer: MathProgWriter, failed: str | None, printed: str) -> ClscError:
    """`failed` is "model" or "data", or None if the translator died."""
    tree = writer.tree
    path = tree.source.path
    generating = re.findall(r"^Generating (\w+)\.\.\.$", printed, re.MULTILINE)
    statement = tree.declared.get(_plain(writer, generating[-1])) if generating else None
    complaint = _COMPLAINT.search(printed)
    if failed is None or complaint is None:
        if checking := re.search(r"^Checking \(line (\d+)\)(?!.*^Generating|.*^Checking)", printed, re.M | re.S):
            return _death(f"{path}, line {checking[1]}: the check", printed)
        return _death(
            f"{tree.source.place(statement.start)}: {statement.name}" if statement else f"{path}: the model", printed
        )
    message = complaint[2]
    for order in writer.orders.values():
        if re.match(rf"{order.name}_at\[.* out of domain", message):
            message = f"first, last, prev, next or member goes beyond the ends of {order.label}. Add a condition on ord"
        elif found := re.match(rf"{order.name}_ord\[(.*)\] out of domain", message):
            message = f"{found[1]} is not a member of {order.label}, so it has no place in its order"
    if message.startswith(f"{tree.prefix}inside"):
        message = "first, last, prev, next or member goes beyond the ends of its range"
    for pattern, plainer in _PLAINER.items():
        if found := re.fullmatch(pattern, message):
            message = found.expand(plainer)
    message = _plain(writer, message)
    if failed == "data":
        return InputError(f"The data does not fit {path}: {message}")
    line = int(complaint[1])
    if line > writer.code.count("\n") + 1:  # in a listing, after the user's text
        return InputError(f"{path}: {message}")
    inside = statement and tree.source.line(statement.start) <= line <= tree.source.line(statement.end)
    return InputError(f"{path}, line {line}: {f'in {statement.name}, ' if statement and inside else ''}{message}")


def _plain(writer: MathProgWriter, text: str) -> str:
    for order in writer.orders.values():
        text = re.sub(rf"{order.name}(?:_[a-z]+)?\b", order.label.replace("\\", r"\\"), text)
    return re.sub(rf"{writer.tree.prefix}(?:all_|def_)?", "", text)


def _death(subject: str, printed: str) -> ClscError:
    cure = "Index it over smaller sets, or over a set of only the combinations that can occur"
    if re.search("memory allocation limit|no memory available|MemoryError|too many", printed):
        limit = f"the limit is {limits.MAX_TRANSLATION_BYTES // 2**20:,} MB"
        limit = limit if "allocation limit" in printed else "the system gave no more"
        return InputError(f"{subject} is too large: translating it ran out of memory ({limit}). {cure}")
    if "Timeout (" in printed:
        return InputError(
            f"{subject} takes more than the limit of {limits.MAX_TRANSLATION_SECONDS} s to translate. {cure}"
        )
    if "Traceback" in printed:
        return EngineError(f"The model translator could not start: {printed.strip().splitlines()[-1]}")
    causes = "a definition that refers to itself without end, a very long expression, or too little memory"
    return InputError(f"{subject} stopped the translator. Look for {causes}")
