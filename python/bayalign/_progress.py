"""Progress on standard error, as the commands show it."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

# A shorter run shows nothing, unless it was asked to.
DELAY_SECONDS = 1.0
# Where a line cannot be redrawn, a phase gets a new one this often.
LINE_SECONDS = 10.0
BAR_LENGTH = 24


def _can_redraw() -> bool:
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return is_notebook or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


class Meter:
    """A bar at a terminal or in a notebook, and plain lines elsewhere."""

    def __init__(self, delay: float) -> None:
        self._redraws = _can_redraw()
        self._phase, self._phase_start = "", 0.0
        self._due = time.monotonic() + delay
        self._width = 0

    def __call__(self, phase: str, share: float) -> None:
        now = time.monotonic()
        if phase != self._phase:
            self._phase, self._phase_start = phase, now
            if not self._redraws:
                self._due = now
        elapsed = now - self._phase_start
        if share <= 0:
            return self.show(f"{phase} {elapsed:.0f}s")
        bar = f" [{'=' * int(share * BAR_LENGTH):{BAR_LENGTH}}]" if self._redraws else ""
        left = f" eta {elapsed * (1 - share) / share:.0f}s" if elapsed > DELAY_SECONDS else ""
        self.show(f"{phase}{bar} {share:4.0%}{left}")

    def show(self, text: str) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        if self._redraws:
            self._width = max(self._width, len(text))
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
        else:
            self._due = now + LINE_SECONDS
            print(f"bayalign: {text}", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def shown(options: Mapping[str, object]) -> Iterator[object]:
    """The function that the options want told of progress, or None."""
    wanted = options.get("progress")
    if callable(wanted):
        yield wanted
    elif wanted or (wanted is None and not options.get("quiet") and _can_redraw()):
        meter = Meter(0 if wanted else DELAY_SECONDS)
        try:
            yield meter
        finally:
            meter.clear()
    else:
        yield None
