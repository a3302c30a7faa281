"""The `clsc` command."""

import gc
import os

from clsc.cli.commands import cli
from clsc.cli.options import OWN_PROCESS


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads slow the start, and the cores are for workers
    gc.set_threshold(500_000)  # the default spends a tenth of a short run scanning freshly imported modules
    try:
        cli(prog_name="clsc", obj=OWN_PROCESS)
    finally:
        gc.freeze()  # and scans them again at exit
