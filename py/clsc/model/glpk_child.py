"""The program that runs GLPK's translator, in a process of its own because GLPK aborts on some input.

It is run as a script and imports neither clsc nor numpy, so that it starts at once. Requests and replies are
marshalled over its standard input and output. Whatever GLPK prints goes to standard error.
"""

import ctypes
import faulthandler
import locale
import marshal
import os
import signal
import sys
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def _as_file(content: bytes) -> Iterator[str]:
    """GLPK reads only files. Where the system allows it this one has no name, so no crash can leave it behind."""
    if hasattr(os, "memfd_create") and os.path.isdir("/dev/fd"):
        with open(os.memfd_create("clsc"), "wb") as memory:
            memory.write(content)
            memory.flush()
            yield f"/dev/fd/{memory.fileno()}"
        return
    import tempfile

    if sys.platform == "darwin":
        with tempfile.TemporaryFile() as unnamed:
            unnamed.write(content)
            unnamed.seek(0)
            yield f"/dev/fd/{unnamed.fileno()}"
        return
    with tempfile.TemporaryDirectory() as folder:
        home = os.getcwd()
        os.chdir(folder)  # GLPK cannot open every path that Python can
        try:
            with open("input", "wb") as named:
                named.write(content)
            yield "input"
        finally:
            os.chdir(home)


def _translate(glpk: Any, model: bytes, data: bytes, skipped: str | None) -> dict[str, Any]:
    """Run the model and, unless `skipped` is None, return its matrix without the rows whose names start so."""
    translator = glpk.glp_mpl_alloc_wksp()
    with _as_file(model) as name:
        if glpk.glp_mpl_read_model(translator, name, 1):
            return {"failed": "model"}
    with _as_file(data) as name:
        if glpk.glp_mpl_read_data(translator, name):
            return {"failed": "data"}
    if glpk.glp_mpl_generate(translator, None):
        return {"failed": "model"}
    if skipped is None:
        return {}
    problem = glpk.glp_create_prob()
    glpk.glp_mpl_build_prob(translator, problem)
    glpk.glp_mpl_free_wksp(translator)
    return _copy(glpk, problem, skipped)


def _copy(glpk: Any, problem: Any, skipped: str) -> dict[str, Any]:
    columns = range(1, glpk.glp_get_num_cols(problem) + 1)
    names = (glpk.glp_get_row_name(problem, row) for row in range(1, glpk.glp_get_num_rows(problem) + 1))
    rows = {row: name for row, name in enumerate(names, 1) if not name.startswith(skipped)}
    indices, values = glpk.intArray(len(columns) + 1), glpk.doubleArray(len(columns) + 1)
    # Views of the two C arrays, to copy a row at once and not entry by entry.
    index_view = memoryview((ctypes.c_char * (4 * len(columns))).from_address(int(indices.cast()) + 4))
    value_view = memoryview((ctypes.c_char * (8 * len(columns))).from_address(int(values.cast()) + 8))
    lengths, index, value = array("i"), bytearray(), bytearray()
    for row in rows:
        length = glpk.glp_get_mat_row(problem, row, indices, values)
        lengths.append(length)
        index += index_view[: 4 * length]
        value += value_view[: 8 * length]
    return {
        "row_names": "\n".join(rows.values()),
        "col_names": "\n".join([glpk.glp_get_col_name(problem, column) for column in columns]),
        "row_lower": array("d", [glpk.glp_get_row_lb(problem, row) for row in rows]),
        "row_upper": array("d", [glpk.glp_get_row_ub(problem, row) for row in rows]),
        "col_lower": array("d", [glpk.glp_get_col_lb(problem, column) for column in columns]),
        "col_upper": array("d", [glpk.glp_get_col_ub(problem, column) for column in columns]),
        "lengths": lengths,
        "index": index,
        "value": value,
    }


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    locale.setlocale(locale.LC_ALL, "C")
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":  # die with the parent even inside GLPK, where no Python code gets a turn
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests = os.fdopen(0, "rb")
    sys.path[:] = marshal.load(requests)
    import swiglpk

    while requests.peek(1):
        model, data, skipped, megabytes, seconds = marshal.load(requests)
        faulthandler.dump_traceback_later(seconds, exit=True)  # a timer that works while GLPK holds the interpreter
        swiglpk.glp_mem_limit(megabytes)
        reply = _translate(swiglpk, model, data, skipped)
        swiglpk.glp_free_env()
        faulthandler.cancel_dump_traceback_later()
        marshal.dump(reply, replies)
        replies.flush()
        del model, data, reply


if __name__ == "__main__":
    main()
