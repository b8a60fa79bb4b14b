"""The package's errors, and the one route by which warnings reach the user."""

import difflib
import sys
import warnings
from collections.abc import Iterable
from contextvars import ContextVar
from typing import Any

_collected: ContextVar[list[str] | None] = ContextVar("range_warnings", default=None)


class NanofluidError(ValueError):
    """Input that has no right answer. The message names the cause and the remedy."""


class VapourError(NanofluidError):
    """The state asked for is boiling or vapour."""


class RangeWarning(UserWarning):
    """A correlation is being used outside the range it was fitted to."""


class DataWarning(UserWarning):
    """A table's rows were left out, or its values or units look doubtful."""


def unknown(kind: str, name: object, known: Iterable[str], remedy: str = "") -> NanofluidError:
    """The error for a misspelt name, with the nearest matches."""
    by_lower = {option.lower(): option for option in known}
    near = difflib.get_close_matches(str(name).lower(), by_lower, n=3, cutoff=0.6)
    if near:
        hint = f"Did you mean {' or '.join(repr(by_lower[match]) for match in near)}?"
    else:
        hint = remedy or f"Choose from: {', '.join(by_lower.values())}."
    return NanofluidError(f"Unknown {kind} {str(name)[:80]!r}. {hint}")


def missing_extra(package: str, extra: str) -> NanofluidError:
    return NanofluidError(f"This needs {package}: in the checkout, run pip install '.[{extra}]'.")


class collect_warnings:
    """Gather range warnings in a list instead of issuing them. Safe across threads."""

    def __enter__(self) -> list[str]:
        notes: list[str] = []
        self._token = _collected.set(notes)
        return notes

    def __exit__(self, *_: object) -> None:
        _collected.reset(self._token)


def warn(message: str, issued: dict[str, Any] | None = None, category: type[Warning] = RangeWarning) -> None:
    """Issue a warning at the user's line; once only, for a caller that keeps an `issued` record."""
    notes = _collected.get()
    if notes is not None:
        if message not in notes:
            notes.append(message)
        return
    # `catch_warnings` swaps the filter list, so each such block hears the warning anew.
    if issued is not None and issued.get(message) is warnings.filters:
        return
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
    if issued is not None:
        issued[message] = warnings.filters
