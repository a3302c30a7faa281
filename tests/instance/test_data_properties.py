import contextlib
import io
import itertools
import tempfile
import zipfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from clsc.errors import InputError
from clsc.instance import (
    Instance,
    apply_overrides,
    dat_text,
    load_instance,
    read_scenarios,
    validate,
    vary,
    write_instance,
)
from support_data import SETS, model_of, put, workbook

MODEL = model_of(
    "set SITES; set B; set PAIRS dimen 2; set NEAR {SITES}; param cost {SITES}; param flow {SITES, B};"
    "param on_pair {PAIRS}; param label {B} symbolic; param rate; param word symbolic;"
)
AWKWARD = [
    *"NA nan TRUE true 1 1.0 01 1.5 1,5 1e5 -1 +1 . * tr set param end default value name note Total SITES".split(),  # noqa: SIM905
    *"sites site B b cost flow label PAIRS_1 NEAR sep=; =1+1 '=1 'a' ' \" a;b a|b #N/A _x000D_ 2024-01-01 5% é".split(),  # noqa: SIM905
    *["", " ", " a", "a ", "a  b", "a b", "# x", "a\tb", "\ta", "e\u0301", '="1"', '" ', 'a" ,"b', "include a.dat"],
]
texts = st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn", "Cf"]), max_size=6)
numbers = st.integers(-(10**14), 10**14) | st.floats(-1e300, 1e300) | st.sampled_from([1, 1.5, 1.125, float("inf")])
members = texts | texts | st.sampled_from([0, 1, -1, 1.5, 1e-7, 1e20])


@st.composite
def instances(draw):
    sites, others = (draw(st.lists(members, unique=True, max_size=4)) for _ in range(2))
    pairs = draw(st.lists(st.tuples(members, members), unique=True, max_size=3))

    def some(keys, values):
        full = draw(st.booleans())
        return {key: draw(values) for key in keys if full or draw(st.booleans())}

    site_keys, other_keys = [(each,) for each in sites], [(each,) for each in others]
    near = some(site_keys, st.lists(st.tuples(members), unique=True, max_size=2))
    sets = {"SITES": {(): site_keys}, "B": {(): other_keys}, "PAIRS": {(): pairs}, "NEAR": near}
    params = {
        "cost": some(site_keys, numbers),
        "flow": some(itertools.product(sites, others), numbers),
        "on_pair": some(pairs, numbers),
        "label": some(other_keys, members),
        "rate": some([()], numbers),
        "word": some([()], members),
    }
    return Instance(sets={n: s for n, s in sets.items() if s}, params={n: p for n, p in params.items() if p})


@settings(max_examples=60)
@given(instances())
def test_any_instance_survives_dat_xlsx_csv_dat(instance):
    again = instance
    with tempfile.TemporaryDirectory() as folder:
        for name in ("first.dat", "book.xlsx", "tables", "last.dat"):
            write_instance(MODEL, again, Path(folder, name))
            again = load_instance(MODEL, [Path(folder, name)])
            assert (again.problems, again.notes) == ([], []), name
            assert (again.sets, again.params) == (instance.sets, instance.params), name


PIECES = [
    *",;\t\n\"'#*.:=()[]%-+ 01e\x00é",
    "value",
    "SITES",
    "North",
    "Total",
    "param",
    "set",
    "(tr)",
    "1e999",
    "\n\n",
]
SAMPLES = {
    "SITES.csv": "SITES,fixed_cost,capacity\nLyon,5000,670\nSan José,1.5,2\n",
    "ship_cost.csv": "SITES;North;South\nLyon;4,5;6\nSan José;7;1.250,75\n",
    "demand.csv": 'ZONES,demand,note\nNorth,5,"a, b"\nSouth,6,\n',
    "scalars.csv": "name,value\nbudget,5\nreturn_rate,30%\n",
    "other.csv": "SITES,ZONES,ship_cost\nLyon,North,4\n",
    "more.dat": "param: SITES: capacity := Lyon 1;\nparam ship_cost (tr): Lyon := North 2 [*,South] Lyon 3;\n",
}
NETWORK = model_of()


@st.composite
def mutated(draw, text, pieces=PIECES):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(st.sampled_from(["", *pieces])) + text[start + draw(st.integers(0, 8)) :]
    return text


def use(path):
    """Reaching the end, or an InputError, is the test: anything else that is raised fails it."""
    with contextlib.suppress(InputError):
        instance = load_instance(NETWORK, [put("base.dat", SETS), path])
        validate(NETWORK, instance)
        again = load_instance(NETWORK, [put("again.dat", dat_text(NETWORK, instance))])
        assert (again.sets, again.params) == (instance.sets, instance.params)


@settings(max_examples=300)
@given(st.data(), st.sampled_from(sorted(SAMPLES)))
def test_a_mutated_table_gives_data_or_a_clean_error(data, name):
    use(put(name, data.draw(mutated(SAMPLES[name]))))


@settings(max_examples=60)
@given(st.data())
def test_a_mutated_workbook_gives_data_or_a_clean_error(data):
    book = workbook(ship_cost=[["SITES", "North", "South"], ["Lyon", 4, "=1"], [None, True, "5%"]])
    book["ship_cost"].merge_cells("A2:A3")
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile("plan.xlsx", "w") as target:
        part = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml"] * 3 + ["xl/workbook.xml", "xl/styles.xml"]))
        for name in source.namelist():
            text = source.read(name).decode()
            target.writestr(name, data.draw(mutated(text, ["9", "Z", "-", "nan"])) if name == part else text)
    use("plan.xlsx")


@settings(max_examples=200)
@given(
    mutated('scenario,budget,"ship_cost[Lyon,*]+"\nlow,1,2\nhigh,,3.5\n'), mutated("ship_cost[Lyon,*]*=0.8:1.2:0.1,2")
)
def test_mutated_scenarios_give_overrides_or_a_clean_error(table, spec):
    instance = load_instance(NETWORK, [put("base.dat", SETS)])
    for read in (lambda: read_scenarios(NETWORK, put("cases.csv", table)), lambda: vary([spec])):
        with contextlib.suppress(InputError):
            for scenario in read()[:3]:
                assert apply_overrides(NETWORK, instance, scenario.overrides).sets == instance.sets
