"""Shows how far a render has come, as its `progress` keyword asks."""

import sys
import time
from collections.abc import Callable
from datetime import timedelta

from ._notebook import NotebookBar, is_notebook

# Shorter work shows no bar.
DELAY_SECONDS = 1.0
REDRAW_SECONDS = 0.25


class TerminalBar:
    """A progress bar on one line of standard error."""

    WIDTH = 30

    def draw(self, done: float, text: str) -> None:
        self._replace_line(f"[{'#' * int(done * self.WIDTH):{self.WIDTH}}] {text}")

    def clear(self) -> None:
        self._replace_line("")

    def _replace_line(self, line: str) -> None:
        print(f"\r{line:70}\r", end="", file=sys.stderr, flush=True)


class BarMeter:
    """Shows a bar once the work has proved long, and clears it at the end."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next_draw = DELAY_SECONDS
        self._bar: NotebookBar | TerminalBar | None = None

    def show(self, done: float) -> None:
        seconds = time.monotonic() - self._start
        if seconds < self._next_draw:
            return
        self._next_draw = seconds + REDRAW_SECONDS
        text = f"{done:.0%}"
        if done >= 0.01:
            text += f", {timedelta(seconds=round(seconds * (1 - done) / done))} left"
        if self._bar is None:
            self._bar = NotebookBar() if is_notebook() else TerminalBar()
        self._bar.draw(done, text)

    def close(self, is_finished: bool) -> None:
        if self._bar is not None:
            self._bar.clear()


class CallbackMeter:
    """Passes the progress to a function, and ends with 1 if the work was finished."""

    def __init__(self, callback: Callable[[float], object]) -> None:
        self.show = callback

    def close(self, is_finished: bool) -> None:
        if is_finished:
            self.show(1.0)


def meter(progress: Callable[[float], object] | bool | None) -> BarMeter | CallbackMeter:
    """Return the meter for one piece of work."""
    if callable(progress):
        return CallbackMeter(progress)
    if progress is None:
        progress = is_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not isinstance(progress, bool):
        raise TypeError(
            f"progress must be a function, True or False, not {type(progress).__name__}"
        )
    return BarMeter() if progress else CallbackMeter(lambda _: None)
