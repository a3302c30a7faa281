"""Which of AMPL and the solvers are installed, found without starting any."""

import os
import re
import shutil
import subprocess
from contextlib import suppress
from importlib.util import find_spec

EMBEDDED_SOLVERS = ("highs", "cbc", "gurobi", "scip")
_EXTRAS = {"gurobi": "gurobipy", "scip": "pyscipopt"}  # each is an extra of that name, with this package
NO_CBC = (
    "there is no `cbc` program on PATH. Install it (`apt install coinor-cbc`, `brew install cbc` or "
    "`conda install -c conda-forge coincbc`), or use --solver highs"
)


def missing(engine: str, solver: str) -> str:
    """What must be installed before this pair can be tried; empty if nothing."""
    if engine == "ampl":
        return "" if ampl_in_sight() else "AMPL is not installed"
    if solver in _EXTRAS and find_spec(_EXTRAS[solver]) is None:
        return f"{_EXTRAS[solver]} is not installed. Run `python -m pip install {_EXTRAS[solver]}`"
    return NO_CBC if solver == "cbc" and find_cbc() is None else ""


def ampl_in_sight() -> bool:
    """Whether amplpy would find an AMPL to start, judged without the half second that importing it takes."""
    return shutil.which("ampl") is not None or find_spec("ampl_module_base") is not None


def find_cbc() -> str | None:
    """COIN-OR's `cbc` program. AMPL's driver has the same name, reads other files, and may come first on PATH."""
    for folder in filter(None, os.environ.get("PATH", "").split(os.pathsep)):
        program = shutil.which(os.path.join(folder, "cbc")) or shutil.which(os.path.join(folder, "cbc.exe"))
        if program is None or "ampl_module_" in folder:
            continue
        if shutil.which("ampl", path=folder) is None or _cbc_version(program):
            return program
    return None


def printed_by(*command: str) -> str:
    """What a program prints about itself; nothing if it cannot be run."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=20)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.decode(errors="replace")


def _cbc_version(program: str) -> str | None:
    found = re.search(r"Welcome to the CBC.*?Version: *(\S+)", printed_by(program, "-quit"), re.DOTALL)
    return found[1] if found else None


def versions(engine: str, solver: str) -> dict[str, str]:
    """The versions of what an engine solves with, as far as they are known without starting AMPL."""
    import highspy
    import numpy

    # These two check every solver's answers. Asking them is far quicker than loading `importlib.metadata`.
    found = {"numpy": numpy.__version__, "highspy": highspy.Highs().version()}
    packages = ["amplpy", "ampl_module_base", f"ampl_module_{solver}"] if engine == "ampl" else [_EXTRAS.get(solver)]
    for package in filter(None, packages):
        from importlib.metadata import PackageNotFoundError, version

        with suppress(PackageNotFoundError):
            found[package] = version(package)
    if engine != "ampl" and solver == "cbc" and (program := find_cbc()):
        found["cbc"] = _cbc_version(program) or "unknown"
    return found
