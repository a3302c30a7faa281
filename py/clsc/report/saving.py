"""Putting a report on disk without ever costing the run its results."""

import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

from clsc.files import atomic


def save(path: Path, render: Callable[[], bytes], notes: list[str]) -> None:
    """Write what `render` returns to `path` or, if that is taken, beside it. Say in `notes` what went wrong."""
    try:
        content = render()
        path.parent.mkdir(parents=True, exist_ok=True)
        if not _replace(path, content):
            spare = next(name for n in count(2) if not (name := path.with_stem(f"{path.stem}-{n}")).exists())
            _write(spare, content)
            notes.append(f"{path.name} is open in another program or cannot be replaced: wrote {spare.name} instead.")
    except OSError as error:
        notes.append(f"{path.name} could not be written: {error.strerror or error}.")
    except Exception as error:  # a fault in a report must not end a run that may have taken hours
        notes.append(f"{path.name} could not be written: {type(error).__name__}: {error}.")


def newest(path: Path) -> Path | None:
    """The file that `save` last wrote for `path`, if any."""
    pattern = re.compile(rf"{re.escape(path.stem)}(-\d+)?")
    found = [file for file in path.parent.glob(f"*{path.suffix}") if pattern.fullmatch(file.stem) and file.is_file()]
    return max(found, key=lambda file: (file.stat().st_mtime_ns, len(file.name), file.name), default=None)


def _replace(path: Path, content: bytes) -> bool:
    # Only Windows refuses to replace an open file. Elsewhere the spreadsheet would go on showing the old results,
    # and save them over the new, so the marker files of Excel and LibreOffice count as locks.
    if path.exists() and any(path.with_name(name).exists() for name in (f"~${path.name}", f".~lock.{path.name}#")):
        return False
    try:
        _write(path, content)
    except OSError:
        if not path.exists():
            raise
        return False
    return True


def _write(path: Path, content: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(content)
