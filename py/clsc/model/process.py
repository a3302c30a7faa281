"""The translator's child process: started when first needed, reused, and replaced after a crash."""

import atexit
import marshal
import os
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

from clsc import limits
from clsc.errors import EngineError

Reply = dict[str, Any]


class _Child:
    def __init__(self) -> None:
        self.log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - lives as long as the process
        started: Future[subprocess.Popen[bytes]] = Future()
        threading.Thread(target=self._keep, args=(started,), name="clsc-translator", daemon=True).start()
        try:
            self.process = started.result()
        except OSError as error:
            self.log.close()
            raise EngineError(f"The model translator could not start: {error}") from None
        self.unsent = marshal.dumps([os.path.abspath(entry) for entry in sys.path])

    def _keep(self, started: "Future[subprocess.Popen[bytes]]") -> None:
        """Linux ends the child with the thread that started it, so that thread must last as long as the child."""
        script = Path(__file__).with_name("glpk_child.py")
        command = [sys.executable, "-I", "-S", str(script)]
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self.log, cwd=script.parent
            )
        except OSError as error:
            started.set_exception(error)
        else:
            started.set_result(process)
            process.wait()

    def ask(self, request: tuple[Any, ...]) -> tuple[Reply | None, str]:
        assert self.process.stdin and self.process.stdout
        try:
            self.process.stdin.write(self.unsent + marshal.dumps(request))
            self.process.stdin.flush()
            self.unsent = b""
            reply = marshal.load(self.process.stdout)
        except (EOFError, OSError, ValueError):
            reply = None
        self.log.seek(0)
        printed = self.log.read().decode("utf-8", "replace").replace("\r\n", "\n")
        self.log.seek(0)
        self.log.truncate()
        return reply, printed

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for file in (self.process.stdin, self.process.stdout, self.log):
            with suppress(OSError):
                assert file
                file.close()


_lock = threading.Lock()
_child: _Child | None = None


def run_glpk(model: str, data: str, skipped: str | None) -> tuple[Reply | None, str]:
    """GLPK's reply, or None if it died, and what it printed."""
    global _child
    texts = (text.encode("utf-8", "replace") for text in (model, data))
    request = (*texts, skipped, limits.MAX_TRANSLATION_BYTES // 2**20, limits.MAX_TRANSLATION_SECONDS)
    with _lock:
        if _child and _child.process.poll() is not None:
            stop()
        _child = _child or _Child()
        reply = None
        try:
            reply, printed = _child.ask(request)
        finally:
            if reply is None:  # it crashed, or we were interrupted
                stop()
        return reply, printed


@atexit.register
def stop() -> None:
    global _child
    child, _child = _child, None
    if child:
        child.close()


def _forget() -> None:
    """A forked copy of this process must not share its parent's child."""
    global _child, _lock
    _child, _lock = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
