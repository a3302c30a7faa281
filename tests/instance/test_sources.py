"""Finding models and instances by name, and merging several sources."""

import shutil
from pathlib import Path

import pytest

from clsc.errors import InputError
from clsc.instance import data_folder, find_model, list_instances, list_models, load_instance, validate
from clsc.model import read_model
from support_data import NETWORK, SETS, members, model_of, put, says, values

OWN = "param n; var x >= n; minimize f: x;"
BUNDLED = "green_sourcing"


def merged(*texts, declarations=NETWORK):
    return load_instance(model_of(declarations), [put(f"{number}.dat", text) for number, text in enumerate(texts, 1)])


def test_a_bundled_model_has_a_default_instance():
    model = read_model(find_model(BUNDLED))
    assert list_instances(model)[:2] == ["scenario01", "scenario02"]
    assert not {"default", "common", "scenarios"} & set(list_instances(model))
    instance = load_instance(model, [])
    assert (instance.name, instance.notes) == ("scenario01", [])


def test_the_working_folder_comes_first():
    put(f"models/{BUNDLED}.mod", OWN)
    put(f"data/{BUNDLED}/b.dat", "param n := 1;")
    put(f"data/{BUNDLED}/b/scalars.csv", "name,value\nn,2")
    put(f"data/{BUNDLED}/a/scalars.csv", "name,value\nn,3")
    put(f"data/{BUNDLED}/default.dat", "include b.dat;")
    assert find_model(BUNDLED) == list_models()[BUNDLED] == Path(f"models/{BUNDLED}.mod")
    model = read_model(find_model(BUNDLED))
    assert list_instances(model) == ["b", "a"]
    assert [values(load_instance(model, names), "n")[()] for names in ([], ["b"], ["a"])] == [1, 1, 3]


def test_own_instances_stand_beside_the_bundled_ones():
    put(f"data/{BUNDLED}/mine.dat", "")
    assert {"mine", "scenario01"} <= set(list_instances(find_model(BUNDLED)))


def test_a_model_given_by_path_finds_the_data_beside_its_folder():
    put("project/data/own/only.dat", "param n := 4;")
    model = read_model(put("project/models/own.mod", OWN))
    assert data_folder(model).resolve() == Path("project/data/own").resolve()
    assert values(load_instance(model, []), "n") == {(): 4}


def test_a_model_that_only_shares_a_name_gets_no_bundled_data():
    model = read_model(put(f"{BUNDLED}.mod", OWN))
    assert (data_folder(model), load_instance(model, []).params) == (None, {})


@pytest.mark.parametrize("name", [f"{BUNDLED}.mod", "carbon.mod"])
def test_a_copy_of_a_bundled_model_takes_its_instances_with_a_note(name):
    shutil.copy(find_model(BUNDLED), name)
    instance = load_instance(read_model(Path(name)), ["scenario02"])
    assert instance.params == load_instance(read_model(find_model(BUNDLED)), ["scenario02"]).params
    assert says(instance.notes, "bundled", BUNDLED)


def test_unknown_names_get_a_suggestion():
    with pytest.raises(InputError, match=f"Did you mean {BUNDLED}"):
        find_model("green_sorcing")
    with pytest.raises(InputError, match="Did you mean scenario16"):
        load_instance(read_model(find_model(BUNDLED)), ["senario16"])


@pytest.mark.parametrize("name", ["x" * 5000, "a\x00b", ""])
def test_a_name_that_no_file_can_have_is_a_clean_error(name):
    with pytest.raises(InputError):
        find_model(name)
    with pytest.raises(InputError):
        load_instance(model_of(), [name])


def test_later_values_replace_earlier_ones_entry_by_entry():
    instance = merged(SETS + "param demand := North 1 South 2;", "\nparam demand := South 5;")
    assert values(instance, "demand") == {"North": 1, "South": 5}
    assert [instance.place("demand", (zone,)) for zone in ("North", "South")] == ["1.dat, line 1", "2.dat, line 2"]


def test_a_later_set_replaces_the_set_and_says_what_that_drops():
    instance = merged(SETS + "param demand := North 1 South 2;", "set ZONES := West North;")
    assert (members(instance, "ZONES"), values(instance, "demand")) == (["West", "North"], {"North": 1})
    assert says(instance.notes, "2.dat", "ZONES", "South")
    assert says(instance.notes, "demand[South]")


def test_a_member_that_comes_back_has_its_values():
    instance = merged(SETS + "param demand := South 2;", "set ZONES := North;", "set ZONES := South;")
    assert values(instance, "demand") == {"South": 2}


@pytest.mark.parametrize(
    "texts",
    [
        (SETS + "param demand := Sooth 2;", "set ZONES := North;"),
        (SETS + "param demand := South 2;", "set ZONES := North; param demand := South 3;"),
        ("param demand := South 2;", "set SITES := ; set ZONES := North;"),
    ],
)
def test_an_entry_that_never_fitted_stays_an_error(texts):
    with pytest.raises(InputError, match=r"So[ou]th"):
        validate(model_of(), merged(*texts))


def test_entries_follow_computed_sets_and_sets_of_pairs():
    instance = merged(
        "param n := 2; set ARCS := a b b c; param d := 1 5 2 6; param length := a b 1 b c 2;",
        "param n := 1; set ARCS := b c;",
        declarations="param n; set T := 1..n; set ARCS dimen 2; param d {T}; param length {ARCS};",
    )
    assert (values(instance, "d"), values(instance, "length")) == ({1: 5}, {("b", "c"): 2})


def test_a_table_is_understood_by_sets_from_a_later_source():
    sources = [put("ship_cost.csv", "SITES,north\nLyon,4\n"), put("sets.dat", SETS)]
    assert values(load_instance(model_of(), sources), "ship_cost") == {("Lyon", "North"): 4}
