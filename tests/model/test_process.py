import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from clsc import limits
from clsc.model import process, translate
from support_model import model_of, refusal

ENDLESS = "var x;\nminimize f: x * sum {i in 1..1e6, j in 1..1e6} 1;"


def constant(number):
    return translate(model_of("param p; minimize f: p;"), f"param p := {number};").constants[0]


def test_the_child_is_reused_and_replaced_once_it_dies():
    constant(1)
    first = process._child.process
    assert constant(2) == 2 and process._child.process is first
    first.kill()
    first.wait()
    assert constant(3) == 3


def test_threads_get_their_own_answers_and_the_child_outlives_them():
    process.stop()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(constant, range(40))) == list(range(40))
    child = process._child.process
    assert constant(5) == 5 and process._child.process is child


def test_a_crash_is_a_clean_error():
    model = model_of("param p {n in 0..9e6} := if n = 0 then 0 else p[n - 1];\nminimize f: p[9e6];")
    assert refusal(translate, model, "").startswith("plan.mod, line 2: f ")
    assert constant(4) == 4


def test_the_memory_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRANSLATION_BYTES", 20 * 2**20)
    assert "line 2: x is too large" in refusal(translate, model_of("\nvar x {1..1e5, 1..1e5};"), "")


def test_the_time_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRANSLATION_SECONDS", 0.3)
    assert "line 2: f takes more than the limit" in refusal(translate, model_of(ENDLESS), "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a busy child with its parent")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_nothing_outlives_the_parent(ending, tmp_path, write, monkeypatch):
    script = write(
        "unguarded.py",
        "from pathlib import Path\nfrom clsc.model import parse_model, translate\nimport signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "translate(parse_model('var x;', Path('a.mod')), '')\nprint(flush=True)\n"
        f"translate(parse_model({ENDLESS!r}, Path('a.mod')), '')\n",
    )
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        parent.stdout.readline()
        (child,) = psutil.Process(parent.pid).children()
        time.sleep(0.2)
        parent.send_signal(getattr(signal, ending))
    for _ in range(200):
        try:
            if child.status() == psutil.STATUS_ZOMBIE:
                break
        except psutil.NoSuchProcess:
            break
        time.sleep(0.05)
    else:
        child.kill()
        pytest.fail("the translator is still running")
    assert not list(scratch.iterdir())
