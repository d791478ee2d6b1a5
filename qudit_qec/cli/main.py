"""The program ``qudit-qec``. Exit status: 0 success, 1 a verification failed, 2 bad input."""

from __future__ import annotations

import io
import logging
import os
import sys
import threading
import traceback
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Annotated

import typer

import qudit_qec as qq
from qudit_qec.cli import checking, codes, noise
from qudit_qec.cli.output import say

#: The exit status after Ctrl-C, as shells have it.
_INTERRUPTED = 130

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
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (qq.QuditQECError, MemoryError) as error:
        say(str(error) or "out of memory", "error")
        return 2
    except BrokenProcessPool:
        say("a worker process died, perhaps for lack of memory: the same command resumes", "error")
        return 3
    except BrokenExecutor as error:
        say(f"{error}: with --out, the same command resumes", "error")
        return 3
    except Exception:  # a fault of ours must not look like a failed verification
        traceback.print_exc()
        return 3
    finally:
        logger.removeHandler(handler)
    return 0


def _use_utf8(stream: object) -> None:
    """Windows gives redirected output a code page, which lacks λ and much else that we print."""
    if isinstance(stream, io.TextIOWrapper):
        encoding = stream.encoding if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")


def main() -> None:
    """The entry point."""
    _use_utf8(sys.stdout)
    _use_utf8(sys.stderr)
    status = run()
    if status == _INTERRUPTED and threading.active_count() > 1:
        # Python would wait for these threads. The files are closed, and their work is not wanted.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
