"""Small models, tables and workbooks for the tests of data."""

import zipfile
from pathlib import Path

import openpyxl

from clsc.instance import load_instance
from clsc.model import parse_model

NETWORK = """
set SITES;  # candidate sites
set ZONES;
param fixed_cost {SITES} default 0;  # $ to open
param capacity {SITES} default 0;
param ship_cost {SITES, ZONES} default 0;  # $ per unit
param demand {ZONES} default 0;
param return_rate default 0;  # share that comes back
param budget default 0;
"""
SETS = "set SITES := Lyon 'San José'; set ZONES := North South;"
SHIP_COST = {("Lyon", "North"): 4.5, ("Lyon", "South"): 6, ("San José", "North"): 7, ("San José", "South"): 1250.75}


def model_of(declarations=NETWORK):
    return parse_model(declarations + "\nvar Unused >= 0; minimize nothing: Unused;\n", Path("own.mod"))


def put(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def load_dat(text, declarations=NETWORK):
    return load_instance(model_of(declarations), [put("data.dat", text)])


def load_csv(declarations=NETWORK, base=SETS, **tables):
    """Load a folder with these tables, on top of some .dat text."""
    for name, content in tables.items():
        put(f"tables/{name}.csv", content)
    return load_instance(model_of(declarations), [*([put("base.dat", base)] if base else []), "tables"])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def load_book(book, declarations=NETWORK, base=SETS, replace=()):
    """`replace` edits the saved XML, for what openpyxl cannot write."""
    book.save("plan.xlsx")
    if replace:
        with zipfile.ZipFile("plan.xlsx") as archive:
            parts = {name: archive.read(name).replace(b" />", b"/>") for name in archive.namelist()}
        for old, new in replace:
            assert any(old in part for part in parts.values())
            parts = {name: part.replace(old, new) for name, part in parts.items()}
        with zipfile.ZipFile("plan.xlsx", "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
    return load_instance(model_of(declarations), [*([put("base.dat", base)] if base else []), "plan.xlsx"])


def values(instance, name):
    """A parameter's values from data that has no mistakes; a one-part key without its tuple."""
    assert instance.problems == []
    return {key[0] if len(key) == 1 else key: value for key, value in instance.params.get(name, {}).items()}


def members(instance, name):
    assert instance.problems == []
    return [member[0] if len(member) == 1 else member for member in instance.sets[name][()]]


def says(messages, *words):
    """Whether one message has all these words."""
    return any(all(word in message for word in words) for message in messages)
