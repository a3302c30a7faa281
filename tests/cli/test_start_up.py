"""A command loads no large library that it can do without, and the Python API still gives pandas tables."""

import copy
import pickle
import subprocess
import sys

import pandas as pd
import pytest

import clsc

MODEL = """param need default 3;
var Open {1..2} binary; var Ship {1..2, 1..2} >= 0;
minimize cost: 5 * Open[1] + 9 * Open[2]; minimize co2: sum {i in 1..2, j in 1..2} (3 - i) * Ship[i,j];
s.t. Serve {j in 1..2}: sum {i in 1..2} Ship[i,j] = need; s.t. Room {i in 1..2}: Ship[i,1] + Ship[i,2] <= 9 * Open[i];
"""
COMMANDS = """
import sys
from clsc.cli.commands import cli
for line in ("run m.mod --out one", "sweep m.mod --vary need=2,3 --out many"):
    cli([*line.split(), "--workers", "1", "--engine", "embedded"], standalone_mode=False)
print(sorted({"pandas", "plotly", "openpyxl"} & set(sys.modules)))
"""


def test_a_run_and_a_sweep_write_their_reports_without_pandas_or_plotly(write, tmp_path):
    write("m.mod", MODEL)
    done = subprocess.run([sys.executable, "-c", COMMANDS], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"
    assert done.stdout.count("Files (results.xlsx, report.html)") == 2


def command(tmp_path, *words, before=""):
    """What the real command printed, and the modules that its process had loaded by the end."""
    script = f"import sys\nfrom clsc.cli import main, options\nfrom clsc.report import ahead\n{before}\n"
    script += "options.cores = lambda: 2\ntry: main()\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, *words], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    *lines, modules = done.stdout.splitlines()
    return "\n".join(lines) + done.stderr, set(modules.split())


PATIENT = "ahead.WORTH_SECONDS = 600"
KILLED = f"""{PATIENT}
import clsc.study.workers.pool as pool
submit = pool.LocalPool.submit
pool.LocalPool.submit = lambda self, *task: (self._workers[0].process.kill(), submit(self, *task))
"""


@pytest.mark.parametrize(
    ("before", "workers", "ahead"),
    [(PATIENT, "2", True), (PATIENT, "1", False), ("ahead.WORTH_SECONDS = 0", "2", False), (KILLED, "2", False)],
    ids=["short run", "one worker", "long run", "process killed"],
)
def test_the_reports_are_whole_whichever_process_writes_them(write, tmp_path, before, workers, ahead):
    write("m.mod", MODEL), write("m.dat", "param need := 3;")
    words = ["run", "m.mod", "m.dat", "--out", "one", "--workers", workers, "--engine", "embedded"]
    before += "\nimport clsc.study.workers.dispatcher as d; d.WORTH_WORKERS_SECONDS = d.SLICE_SECONDS = 600"
    _, loaded = command(tmp_path, *words, before=before)
    assert loaded.isdisjoint({"jinja2", "xlsxwriter"}) == ahead
    assert loaded.isdisjoint({"clsc.instance.tables.cells", "importlib.metadata"} if ahead else ())
    front = pd.read_excel(tmp_path / "one/results.xlsx", "Front")
    assert front[["cost", "co2"]].to_numpy().tolist() == [[5, 12], [9, 6]]
    assert (tmp_path / "one/report.html").read_text(encoding="utf-8").rstrip().endswith("</html>")


def test_trouble_that_the_other_process_meets_is_told_and_recorded(write, tmp_path):
    clsc.run(write("m.mod", MODEL), workers=1, out=tmp_path / "one")
    write("one/~$results.xlsx", "")
    said, loaded = command(tmp_path, "resume", "one", "--workers", "2", before=PATIENT)
    assert "xlsxwriter" not in loaded
    note = "results.xlsx is open in another program or cannot be replaced: wrote results-2.xlsx instead."
    assert note in said and clsc.load(tmp_path / "one").summary.notes == [note]


def test_frames_are_made_once_and_survive_copying(write, tmp_path):
    result = clsc.run(write("m.mod", MODEL), workers=1, out=tmp_path / "run")
    for other in (copy.deepcopy(result), pickle.loads(pickle.dumps(result)), clsc.load(result.folder)):
        pd.testing.assert_frame_equal(other.front, result.front)
        pd.testing.assert_frame_equal(other.solutions["Ship"], result.solutions["Ship"])
    assert result.front[["cost", "co2"]].to_numpy().tolist() == [[5, 12], [9, 6]]
    result.front["cost"] = [6.0, 7.0]
    assert result.plain("front").column("cost") == [6, 7]
