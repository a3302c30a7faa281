import math

import pytest

from clsc.errors import InputError
from clsc.instance import apply_overrides, validate
from support_data import load_dat, model_of, says, values

DECLARATIONS = """
set R; param n integer default 2; set T := 1..n; param cap {R, T} >= 0; param base default 10;
param fee {t in T} default base * t; param toll {R}; param word symbolic; param twice := 2 * base;
param upper {i in T, j in T: i < j} default 0; param unset;
"""
DATA = """
set R := R1 'a, b]'; param cap: 1 2 := R1 100 200 'a, b]' 300 Infinity;
param fee := 1 7; param toll default 3 := R1 1; param word := x;
"""
MODEL = model_of(DECLARATIONS)
CAP = {("R1", 1): 100, ("R1", 2): 200, ("a, b]", 1): 300, ("a, b]", 2): math.inf}


def after(*overrides):
    return apply_overrides(MODEL, load_dat(DATA, DECLARATIONS), overrides)


@pytest.mark.parametrize(
    ("overrides", "name", "expected"),
    [
        (["cap=5"], "cap", dict.fromkeys(CAP, 5)),
        (["cap*=1.1"], "cap", dict(zip(CAP, [110, 220, 330, math.inf], strict=True))),
        (["cap[R1,2]=450"], "cap", CAP | {("R1", 2): 450}),
        ([" cap[ R1 , 2.0 ] += -50 "], "cap", CAP | {("R1", 2): 150}),
        (["cap[R1,*]*=50%"], "cap", CAP | {("R1", 1): 50, ("R1", 2): 100}),
        (["cap[*,1]=0"], "cap", CAP | {("R1", 1): 0, ("a, b]", 1): 0}),
        (["cap['a, b]',1]=1"], "cap", CAP | {("a, b]", 1): 1}),
        (["cap[R1,1]+=1", "cap[R1,1]*=2"], "cap", CAP | {("R1", 1): 202}),
        (["base*=3"], "base", {(): 30}),
        (["fee*=2"], "fee", {1: 14, 2: 40}),
        (["fee[2]+=1"], "fee", {1: 7, 2: 21}),
        (["fee*=2", "n=3", "base=1"], "fee", {1: 14, 2: 4, 3: 6}),
        (["toll*=2"], "toll", {"R1": 2, "a, b]": 6}),
        (["word=San José"], "word", {(): "San José"}),
        (["word='1'"], "word", {(): "1"}),
    ],
)
def test_overrides(overrides, name, expected):
    assert values(after(*overrides), name) == expected


def test_the_old_instance_is_untouched():
    instance = load_dat(DATA, DECLARATIONS)
    apply_overrides(MODEL, instance, ["cap=1", "n=1"])
    assert (instance.params["cap"], instance.notes) == (CAP, [])
    assert instance.place("cap", ("R1", 1)) == "data.dat, line 2"


def test_a_shorter_horizon_drops_the_later_periods_aloud():
    instance = after("n=1")
    assert values(instance, "cap") == {("R1", 1): 100, ("a, b]", 1): 300}
    assert says(instance.notes, "cap[R1,2]")


def test_validation_blames_the_override():
    with pytest.raises(InputError, match=r"override cap\[R1,1\]=-1"):
        validate(MODEL, after("cap[R1,1]=-1", "unset=0"))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("cap", "not an override"),
        ("cap-=1", "not an override"),
        ("cap[" + "'" * 99, "not an override"),
        ("cpa=1", "Did you mean cap"),
        ("cap[R11,*]=1", "Did you mean R1"),
        ("cap[R1,3]=1", "T has no member 3"),
        ("cap[R1]=1", "2 subscripts"),
        ("base[1]=1", "0 subscripts"),
        ("upper[1,1]=1", "no member 1"),
        ("twice=1", "computed"),
        ("R=a", "is a set"),
        ("Unused=1", "not a parameter"),
        ("base=1,5", "not a number"),
        ("base=nan", "not a number"),
        ("base+=10%", "two ways"),
        ("word*=2", "symbolic"),
        ("unset*=2", "no value"),
        ("cap*=0", "infinite"),
    ],
)
def test_mistakes(override, message):
    with pytest.raises(InputError, match=message):
        after(override)


def test_an_override_that_matches_nothing_is_an_error():
    with pytest.raises(InputError, match="matches no entry"):
        after("n=1", "upper=5")
