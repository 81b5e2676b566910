"""Progress of long work."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[str, float], object] | None

# Work that takes fewer seconds than this shows no bar.
_DELAY = 0.5
_WIDTH = 30


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def reporter(stage: str, progress: Progress) -> Iterator[Callable[[float], object] | None]:
    """What to tell the share of `stage` that is done. A bar is cleared when the stage ends."""
    if callable(progress):
        yield partial(progress, stage)
        return
    if not (_is_watched() if progress is None else progress):
        yield None
        return
    start, shown = time.monotonic(), ""

    def draw(done: float) -> None:
        nonlocal shown
        elapsed = time.monotonic() - start
        line = f"{stage} [{'#' * int(done * _WIDTH):{_WIDTH}}] {done:4.0%} {elapsed:.0f}s"
        if elapsed >= _DELAY and line != shown:
            shown = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
