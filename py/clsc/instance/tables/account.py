"""Account for the files and blocks of a source that gave no data: each is named in a note, or is an error."""

from collections.abc import Collection, Sequence

from clsc.errors import InputError
from clsc.instance.layer import IN_MEMORY, Layer
from clsc.instance.tables import names
from clsc.instance.tables.guesses import LEAVE_OUT
from clsc.instance.tables.meaning import Found, is_set_aside
from clsc.instance.tables.names import Vocabulary
from clsc.instance.tables.places import take_places
from clsc.instance.tables.sheets import WORKBOOKS, Sheet
from clsc.instance.tables.spare import account_for_spare, meant_by
from clsc.model.types import Declaration
from clsc.model.words import some


def account_for(
    layer: Layer,
    sheets: Sequence[Sheet],
    blocks: Sequence[Found],
    words: Vocabulary,
    given: Collection[str],
    alone: bool,
) -> None:
    """`given` are the names that any source gives, and `alone` says that the source is one file with one table."""
    for each in blocks:
        if each.holds != names.PLACES and not is_set_aside(each, words):
            each.used.update(columns := take_places(layer, each.table, each.used))
            each.is_read |= bool(columns)
        if each.is_read:
            _rest_of(layer, each, words, given)
        elif not each.block.borrowed:
            _unread(layer, each, words, must_count=each.table.in_memory or alone)
    about = [sheet for sheet in sheets if names.own_table(layer.model, sheet.name) == names.ABOUT]
    for sheet in sheets:
        if not sheet.table and sheet not in about:
            _unopened(layer, sheet, words, given)
    read = [each.sheet.table for each in blocks if each.is_read and each.sheet.table]
    layer.data.notes += dict.fromkeys(note for table in read for note in table.notes)
    if not (read or about or layer.data.problems or layer.label == IN_MEMORY):
        _refuse_all(layer, sheets, words)


def tell_readings(
    layer: Layer, sheets: Sequence[Sheet], blocks: Sequence[Found], readings: dict[str, list[str]]
) -> None:
    """One note for each sheet, on what was read without a table of its name."""
    for sheet in sheets:
        places = dict.fromkeys(each.place for each in blocks if each.sheet is sheet and each.place in readings)
        parts = [", ".join(readings[place]) + place.removeprefix(sheet.label).replace(",", " in") for place in places]
        if parts:
            layer.note(sheet.label, f"by its labels, read as {'; '.join(parts)}.")


def _rest_of(layer: Layer, found: Found, words: Vocabulary, given: Collection[str]) -> None:
    # Of the tables that left a column out, the first that came with its cells speaks for it.
    by_cells = sorted(found.spare, key=lambda pair: not pair[1].cells)
    columns = {column: spare for column, spare in reversed(by_cells) if column is not None and column not in found.used}
    rest = [*map(columns.__getitem__, sorted(columns)), *(spare for column, spare in found.spare if column is None)]
    if found.used or isinstance(found.holds, str):
        account_for_spare(layer, rest, words, given)
    if found.has_matrix:
        layer.note(found.place, "ignored the values under the members, since no label names their parameter.")
    if stray := found.block.stray:
        layer.problem(
            found.table.place(stray[0]),
            f'the row "{stray[1][:40]}" touches {found.block.name} but is outside it, so it may be data or a remark. '
            f"Extend {found.block.name} over it, or put a blank row above it.",
        )


def _unread(layer: Layer, found: Found, words: Vocabulary, must_count: bool) -> None:
    name = found.sheet.name
    meant = meant_by(name, words)[0]
    unknown = f"the model has no set or parameter {name}." + (f" Did you mean {meant.name}?" if meant else "")
    held = [plain.declared.name for plain in found.plains if layer.gives(plain.declared.name)]
    if must_count:
        raise InputError(f"{found.place}: {unknown} Name it, or its column of values, after what it holds.")
    if is_set_aside(found, words):
        layer.note(found.place, "ignored, since its name says that it is no input.")
    elif held:
        layer.note(found.place, f"ignored, since another table gives {held[0]}.")
    else:
        layer.note(found.place, f"ignored, since {unknown if found.is_only else 'it has no new data for the model.'}")


def _unopened(layer: Layer, sheet: Sheet, words: Vocabulary, given: Collection[str]) -> None:
    named = None if sheet.name.startswith("#") else words.named(sheet.name)
    if named and named.name not in given:
        cure = f"Save it as CSV, give it as a source of its own, {LEAVE_OUT}"
        layer.problem(sheet.label, f"this may hold {named.name}, but {sheet.why_not}. {cure}.")
    else:
        layer.note(sheet.label, f"ignored, since {sheet.why_not}.")


def refuse_fitting(layer: Layer, found: Found, fitting: Sequence[Declaration]) -> None:
    found.is_read = True
    layer.problem(
        found.place,
        f"by its members this may be {' or '.join(each.name for each in fitting[:5])}, or something that the model "
        f"does not use. Name it after what it holds, {LEAVE_OUT}.",
    )


def _refuse_all(layer: Layer, sheets: Sequence[Sheet], words: Vocabulary) -> None:
    if not any(meant_by(sheet.name, words)[0] for sheet in sheets):
        kind = "sheet" if layer.label.lower().endswith(WORKBOOKS) else "CSV file"
        wanted = [name for name, each in words.declared.items() if names.key_headings(each)]
        raise InputError(
            f"{layer.label}: no {kind} is named after a set or a parameter of {layer.model.name}. "
            f"Name each after what it holds: {some([names.SCALARS, *wanted], 8)}."
        )
