"""Standard error: warnings, errors and the progress bar."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from clsc.errors import PARTIAL_EXIT_CODE, ClscError


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"Note: {record.getMessage()}", file=sys.stderr)


class Commands(click.Group):
    """Ends every failure with a message and its exit status, and no traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")  # a member's name may be outside the terminal's code page
        log, notes = logging.getLogger("clsc"), _Notes()
        log.addHandler(notes)
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except ClscError as error:
            message, status = str(error), error.exit_code
        except KeyboardInterrupt:
            message, status = "Interrupted.", PARTIAL_EXIT_CODE
        except MemoryError:
            message, status = "Out of memory. Try a smaller instance, or fewer --workers.", 1
        except Exception as error:
            if os.environ.get("CLSC_DEBUG"):
                raise
            message, status = f"{type(error).__name__}: {error}\nSet CLSC_DEBUG=1 to see where in clsc this arose.", 1
        finally:
            log.removeHandler(notes)
        click.echo(f"Error: {message}", err=True)
        ctx.exit(status)


@contextmanager
def progress_bar(quiet: bool) -> Iterator[Callable[[str, int, int | None], None] | None]:
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=None)

        def show(stage: str, done: int, total: int | None) -> None:
            bar.update(task, description=stage, completed=done, total=total)
            bar.tasks[task].finished_time = None  # a stage that ends is not the end

        yield show
