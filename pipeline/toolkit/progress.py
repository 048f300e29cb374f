"""How long work reports its progress, and the display that the front ends share."""

import sys
import time
from contextlib import AbstractContextManager, nullcontext, suppress

from pipeline.model.wording import counted

# Without a terminal, the gap between lines is a share of the time so far, within two limits:
# short gaps tell more, but would flood the log of a long sweep.
_LINE_GAP_SHARE, _MIN_LINE_GAP, _MAX_LINE_GAP = 0.1, 5, 60
# While nothing is done, compiling is the likely cause only between these times.
_COMPILING_FROM, _COMPILING_UNTIL = 4, 60


def duration(seconds: float) -> str:
    whole = round(seconds)
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    if whole < 120:
        return f"{whole} s"
    if whole < 3600:
        return f"{whole // 60} min {whole % 60} s"
    return f"{whole // 3600:,} h {whole % 3600 // 60} min"


class Progress:
    """Hears how the work goes, and shows nothing. A front end overrides what it wants to show."""

    def say(self, text: str) -> None:
        """Hear a line, such as the name of the next stage."""

    def begin(self, total: int, noun: str) -> None:
        """Hear that so many runs or replays go to the workers."""

    def update(self, done: int, workers: int, seconds_left: float | None) -> None:
        """Hear how many are done. ``seconds_left`` is what one worker would take."""

    def end(self, done: int) -> None:
        """Hear that the workers have finished, or were stopped."""

    def compiling(self) -> None:
        """Hear that a search in this process must be compiled, or waits for another to do so."""

    def searching(self, has_time_to_spare: bool) -> AbstractContextManager[object]:
        """Enclose a search in this process. With time to spare, other work costs it no quality."""
        return nullcontext()


class ConsoleProgress(Progress):
    """Shows progress on standard error: a bar on a terminal, and else a line now and then."""

    def say(self, text: str) -> None:
        with suppress(OSError):  # A closed terminal is no reason to stop the work.
            print(text, file=sys.stderr, flush=True)

    def begin(self, total: int, noun: str) -> None:
        from rich import console, progress, table

        self._total, self._noun = total, noun
        self._began = self._last_line = time.monotonic()
        one_line = table.Column(no_wrap=True)
        self._bar = progress.Progress(
            progress.BarColumn(24),
            progress.TextColumn("{task.description}", markup=False, table_column=one_line),
            console=console.Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("starting workers", total=total)
        if not self._bar.disable:
            self._bar.start()

    def end(self, done: int) -> None:
        if not self._bar.disable:
            self._bar.stop()
        self.say(f"{self._count(done)} in {duration(time.monotonic() - self._began)}")

    def update(self, done: int, workers: int, seconds_left: float | None) -> None:
        now = time.monotonic()
        elapsed = now - self._began
        text = self._count(done)
        if workers == 0:
            text += ", waiting for workers"
        else:
            text += f" on {counted(workers, 'worker')}"
            if seconds_left is not None:
                text += f", about {duration(seconds_left / workers)} left"
            if not done and _COMPILING_FROM < elapsed < _COMPILING_UNTIL:
                text += " (solvers compile at first use)"
        gap = min(_MAX_LINE_GAP, max(_MIN_LINE_GAP, _LINE_GAP_SHARE * elapsed))
        if not self._bar.disable:
            self._bar.update(self._task, completed=done, description=text, refresh=True)
        elif now - self._last_line >= gap:
            self._last_line = now
            self.say(text)

    def _count(self, done: int) -> str:
        percent = 100 * done // self._total
        return f"{done:,}/{counted(self._total, self._noun)} ({percent}%)"


def progress_unless(quiet: bool) -> Progress:
    return Progress() if quiet else ConsoleProgress()
