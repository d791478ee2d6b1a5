"""A progress bar that appears only when work takes long, and leaves nothing behind."""

import html
import sys
import time
from typing import Any, Self

from qudit_qec.display.markup import printable

_DELAY, _INTERVAL = 1.0, 0.1


def _in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


class Progress:
    """Shown on a terminal's standard error, or in a notebook."""

    def __init__(self, wanted: bool) -> None:
        self._notebook = _in_notebook()
        self._shown = wanted and (
            self._notebook or (sys.stderr is not None and sys.stderr.isatty())
        )
        self._due = time.monotonic() + _DELAY
        self._bar: Any = None
        self._label, self._done, self._total = "", 0, 1

    def start(self, label: str, total: int) -> None:
        """Begin the next stage."""
        self._label, self._done, self._total = printable(label), 0, max(total, 1)
        self.advance(0)

    def advance(self, steps: int = 1) -> None:
        """Count finished steps."""
        self._done += steps
        if self._shown and time.monotonic() >= self._due:
            self._due = time.monotonic() + _INTERVAL
            self._draw_html() if self._notebook else self._draw_text()

    def _draw_html(self, blank: bool = False) -> None:
        display = sys.modules["IPython.display"].display
        bar = f'<progress value="{self._done}" max="{self._total}"></progress>'
        content = {"text/html": "" if blank else f"{bar} {html.escape(self._label)}"}
        if self._bar is None:
            self._bar = display(content, raw=True, display_id=True)
        else:
            self._bar.update(content, raw=True)

    def _draw_text(self) -> None:
        from rich import console, progress

        if self._bar is None:
            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task("")
            self._bar.start()
        self._bar.update(0, description=self._label, completed=self._done, total=self._total)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._draw_html(blank=True) if self._notebook else self._bar.stop()
