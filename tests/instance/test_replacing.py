"""Slips on the command line that must cost no data."""

from pathlib import Path

import pytest

from clsc.errors import InputError
from clsc.instance import find_model, write_instance
from support_data import SETS, load_dat, model_of, put, says


@pytest.mark.parametrize(
    ("target", "file", "blank"),
    [("plan.xlsx", "plan.xlsx", False), ("plan.dat", "plan.dat", True), ("plan", "plan/scalars.csv", True)],
)
def test_a_workbook_and_whatever_a_template_replaces_are_kept(target, file, blank):
    instance = load_dat(SETS)
    put(file, "a week of work")
    write_instance(model_of(), instance, target, blank=blank)
    assert Path(f"{file}.old").read_text() == "a week of work"
    assert says(instance.notes, f"{Path(file).name}.old")


def test_an_unchanged_template_leaves_no_copy():
    for _ in range(2):
        write_instance(model_of(), load_dat(SETS), "plan", blank=True)
    assert list(Path("plan").glob("*.old*")) == []


def test_data_in_the_place_of_the_model_is_named_as_such():
    with pytest.raises(InputError, match="Name the model first"):
        find_model(put("plan.dat", SETS))
