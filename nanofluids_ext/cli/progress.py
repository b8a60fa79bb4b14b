"""The public `sweep`: the library's, with a progress bar."""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..merit import sweep as plain

_PATIENCE = 1.0  # seconds before the bar appears


@contextmanager
def bar_when_long() -> Iterator[Callable[[int, int], None]]:
    """A progress callback that draws on a terminal or in a notebook, and is silent elsewhere."""
    start = time.monotonic()
    bars: list[tuple[Any, Any]] = []

    def advance(done: int, total: int) -> None:
        if not bars and time.monotonic() - start > _PATIENCE and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
            bars.append((bar, bar.add_task("Sweeping", total=total)))
        for bar, task in bars:
            bar.update(task, completed=done)

    with ExitStack() as stack:
        yield advance


@functools.wraps(plain.sweep, assigned=("__doc__", "__annotations__"))
def sweep(*args: Any, **keywords: Any) -> Any:
    with bar_when_long() as advance:
        return plain.sweep(*args, **{"progress": advance, **keywords})
