"""The program ``qudit-qec``. Exit status: 0 success, 1 a verification failed, 2 bad input."""

import io
import logging
import sys
import traceback
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from typing import Annotated

import typer

import qudit_qec as qq
from qudit_qec.cli import checking, codes, noise
from qudit_qec.cli.output import say

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (checking.verify, checking.demo, codes.info):
    app.command()(_command)
app.command("list")(codes.list_names)
for _other in (codes.search, noise.fidelity, noise.sweep, noise.plot, codes.export, codes.circuit):
    app.command()(_other)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"qudit-qec {qq.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Verify quantum codes for q = p^m levels, and their decoders, on state vectors."""


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    logger, handler = logging.getLogger("qudit_qec"), _Notes()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(action="always", category=qq.QuditQECWarning):
            warnings.showwarning = lambda message, *_, **__: say(message, "warning")
            app(arguments, prog_name="qudit-qec")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (qq.QuditQECError, MemoryError) as error:
        say(str(error) or "out of memory", "error")
        return 2
    except BrokenExecutor:
        say("a worker process died, perhaps for lack of memory: the same command resumes", "error")
        return 3
    except Exception:  # a fault of ours must not look like a failed verification
        traceback.print_exc()
        return 3
    finally:
        logger.removeHandler(handler)
    return 0


def main() -> None:
    """The entry point."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run())
