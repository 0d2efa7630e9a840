"""Runs a job on a thread of its own, so that the caller's can take Ctrl-C and show progress."""

from __future__ import annotations

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, Optional

from . import _library as c
from ._errors import Error, InputError, warn
from ._options import make_options
from ._table import Table, notes

# A short job needs no bar, and a faster one cannot be read.
QUIET_SECONDS, REDRAW_SECONDS = 1.0, 0.2
# A cancelled job that is inside one call to LAPACK for longer is left to end by itself.
PATIENCE_SECONDS = 2.0


class _Bar:
    WIDTH = 30

    def __init__(self, command: str) -> None:
        self._command, self._start, self._shown = command, time.monotonic(), 0

    def __call__(self, fraction: float) -> None:
        seconds = time.monotonic() - self._start
        if seconds >= QUIET_SECONDS:
            line = (f"{self._command} [{'#' * int(fraction * self.WIDTH):{self.WIDTH}}] "
                    f"{fraction:4.0%} {seconds // 60:.0f}:{int(seconds % 60):02}")
            self._shown = len(line)
            print("\r" + line, end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self._shown:
            print("\r" + " " * self._shown + "\r", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    """By someone at a terminal or a notebook."""
    return threading.current_thread() is threading.main_thread() and sys.stderr is not None and (
        sys.stderr.isatty() or "ipykernel" in sys.modules)


class _Job:
    def __init__(self, function: Any, subject: Any, options: c.Options) -> None:
        self.table = c.TableHandle()
        self.failure: Optional[Exception] = None
        self._fraction, self._cancelled = 0.0, False
        self._done = threading.Event()
        # The thread holds all that the library uses, also if the caller stops waiting.
        self._thread = threading.Thread(target=self._work, args=(function, subject, options),
                                        name="msstab")

    def _work(self, function: Any, subject: Any, options: c.Options) -> None:
        options.progress = c.Progress(self._hear)
        try:
            c.call(function, subject, ctypes.byref(options), ctypes.byref(self.table))
        except Exception as failure:
            self.failure = failure.with_traceback(None)
        finally:
            self._done.set()

    def _hear(self, fraction: float, context: object) -> bool:
        self._fraction = fraction
        return self._cancelled

    def run(self, show: Optional[Callable[[float], object]]) -> None:
        try:
            self._thread.start()
            while not self._done.wait(REDRAW_SECONDS):
                if show:
                    show(self._fraction)
        except BaseException:
            self._cancelled = True
            self._done.wait(PATIENCE_SECONDS)
            raise


def run_job(command: str, subject: Any, own: Mapping[str, Any], common: Mapping[str, Any]) -> Table:
    """Calls mss_COMMAND on `subject`, which is a study's handle, a scheme's name or None."""
    if not hasattr(c.library, f"mss_{command}"):
        raise Error(f"this build of the library has no '{command}'")
    options = make_options(command, own, common)
    show, bar = common.get("progress"), _Bar(command)
    if not (show is None or isinstance(show, bool) or callable(show)):
        raise InputError("progress: give True, False, or a function of the fraction done")
    job = _Job(c.JOB((f"mss_{command}", c.library)), subject, options)
    try:
        job.run(show if callable(show) else bar if show or show is None and _is_watched() else None)
    finally:
        bar.erase()
    for text in notes(job.table, c.WARNING):
        warn(text)
    if job.failure:
        raise job.failure
    table = Table(command, job.table)
    table._plots_rate = bool(options.plot_rate)
    if table.contradicted:
        warn("simulation contradicts a radius; see the verdicts of verify")
    if callable(show):
        show(1.0)
    if own.get("plot") is not None:
        table.plot(own["plot"])
    return table
