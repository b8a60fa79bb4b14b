"""The command `run`: a user's script, unedited, on a nanofluid."""

import contextlib
import io
import os
import sys
import sysconfig
import traceback
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..compat.swapping import SteamRequested, Swap, in_force
from ..errors import NanofluidError
from ..files import read_bytes
from ..merit import closed_forms
from ..merit.figures import property_ratios
from ..units import ZERO_CELSIUS
from . import options
from .output import print_table, say

_MAX_SCRIPT_BYTES = 20_000_000
_MAX_ELEMENTS = 8


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("script")
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
@click.option("--swap", "swapped", multiple=True, metavar="water=NAME", help="Redirect a fluid, in all its spellings.")
@click.option("--compare", is_flag=True, help="Run it without the swap too, and report what changed.")
@options.cards
def run(script: str, arguments: tuple[str, ...], swapped: tuple[str, ...], compare: bool) -> None:
    """Run an unedited script on a nanofluid.

    CoolProp, thermo and TESPy then understand nanofluid names.
    Other ARGUMENTS go to the script; put -- before them if they share a name with these options.
    """
    if compare and not swapped:
        raise NanofluidError("--compare needs something to compare: add --swap water=NAME.")
    source = read_bytes(script, _MAX_SCRIPT_BYTES)
    pairs = options.pairs(swapped, "--swap 'water=Al2O3[3vol%]/water'")
    swaps = [Swap(original, fluid, halt=True) for original, fluid in pairs.items()]
    if compare:
        with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")):
            before = _execute(script, source, arguments, [])
    after = _execute(script, source, arguments, swaps)
    for unused in (swap for swap in swaps if not swap.states):
        click.echo(unused.nothing_swapped(), err=not compare)
    if compare and any(swap.states for swap in swaps):
        _report_changes(before, after)
        for swap in (swap for swap in swaps if swap.states):
            _report_properties(swap)


def _execute(script: str, source: bytes, arguments: tuple[str, ...], swaps: list[Swap]) -> dict[str, float]:
    """Run the script as Python would, and return its numeric variables."""
    module = types.ModuleType("__main__")
    module.__file__ = os.path.abspath(script)
    with in_force(*swaps), _as_main(module, [script, *arguments]):
        try:
            exec(compile(source, script, "exec", dont_inherit=True), vars(module))
        except SteamRequested:
            pass
        except SystemExit as stop:
            if stop.code and not any(swap.steam for swap in swaps):
                raise
        except Exception as error:
            if not any(swap.steam for swap in swaps):
                raise _script_failure(error, script) from None
    for swap in swaps:  # even if a bare `except` let the script go on
        if swap.steam:
            raise NanofluidError(swap.steam)
    return {
        label: value for name, item in vars(module).items() if name[0] != "_" for label, value in _numbers(name, item)
    }


@contextlib.contextmanager
def _as_main(module: types.ModuleType, argv: list[str]) -> Iterator[None]:
    """Afterwards the script's own modules are forgotten, so that a second run computes them again."""
    saved = sys.argv, sys.path[:], sys.modules["__main__"], os.getcwd(), set(sys.modules)
    sys.argv, sys.modules["__main__"] = argv, module
    sys.path.insert(0, str(Path(argv[0]).resolve().parent))
    try:
        yield
    finally:
        sys.argv, sys.path[:], sys.modules["__main__"] = saved[:3]
        os.chdir(saved[3])
        for name in set(sys.modules) - saved[4]:
            file = getattr(sys.modules[name], "__file__", None) or ""
            installed = "-packages" in file or file.startswith(sysconfig.get_path("stdlib"))
            if file.endswith(".py") and not installed and not name.startswith("nanofluids_ext"):
                del sys.modules[name]


def _script_failure(error: Exception, script: str) -> BaseException:
    """Our errors are one line. The script's own get its traceback, as they would from Python."""
    frames = error.__traceback__ and error.__traceback__.tb_next
    if isinstance(error, NanofluidError):
        line = [frame.lineno for frame in traceback.extract_tb(frames) if frame.filename == script][-1]
        return NanofluidError(f"{script}, line {line}: {error}")
    traceback.print_exception(type(error), error, frames)
    return SystemExit(1)


def _numbers(name: str, value: Any, inside: bool = False) -> Iterator[tuple[str, float]]:
    if hasattr(type(value), "m_as"):
        yield from _numbers(f"{name} ({value.units:~})", value.magnitude, inside)
    elif isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            yield name, float(value)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "if" and value.size:
        if value.size > _MAX_ELEMENTS:
            yield f"mean of {name}", float(value.mean())
        else:
            yield from _numbers(name, value.ravel().tolist() if value.ndim else value.item(), inside)
    elif isinstance(value, list | tuple | dict) and not inside and len(value) <= _MAX_ELEMENTS:
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(f"{name}[{key!r}]", item, True)


def _report_changes(before: Mapping[str, float], after: Mapping[str, float]) -> None:
    rows = [
        {
            "variable": name,
            "without the swap": old,
            "with it": after[name],
            "change": after[name] / old - 1 if old else None,
        }
        for name, old in before.items()
        if name in after and not np.isclose(after[name], old, rtol=1e-9, atol=0, equal_nan=True)
    ]
    if rows:
        formats = {"change": "+.2%", "without the swap": ".6g", "with it": ".6g"}
        print_table(rows, "The script's top-level variables that changed:", formats)
    else:
        say("No numeric top-level variable changed: assign the results outside any function to see them here.")


def _report_properties(swap: Swap) -> None:
    asked = sorted(swap.states)
    table: dict[str, dict[str, Any]] = {}
    middle = min(asked, key=lambda T: abs(T - (asked[0] + asked[-1]) / 2))
    for T in dict.fromkeys((asked[0], middle, asked[-1])):
        low, high = swap.original.source.limits(swap.states[T])
        own_low, own_high = swap.fluid.source.limits(swap.states[T])
        ratios = property_ratios(swap.fluid, swap.original, min(max(T, low, own_low), high, own_high), swap.states[T])
        values = dict(zip(("density", "heat capacity", "viscosity", "conductivity"), ratios, strict=True))
        for regime in ("laminar", "turbulent"):
            values[f"Mouromtseff, {regime}"] = closed_forms.mouromtseff(*ratios, regime)
        values["fom_h at equal pumping power, turbulent"] = closed_forms.fom_h(*ratios, "pumping_power", "turbulent")
        values["Prasher (good up to 4)"] = closed_forms.prasher(*ratios[2:])
        for name, value in values.items():
            table.setdefault(name, {"ratio": name})[f"{T - ZERO_CELSIUS:.1f} °C"] = value
    print_table(list(table.values()), f"{swap.fluid} over {swap.original}, at states that the script asked for:")
    if cards := getattr(swap.fluid, "ratios", None):
        say(f"Cards: conductivity {cards['k'].label()}, viscosity {cards['mu'].label()}.")
