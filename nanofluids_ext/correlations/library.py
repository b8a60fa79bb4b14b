"""The friction factors of `fluids` and the Nusselt numbers of `ht`, by their names and titles."""

from collections.abc import Callable
from functools import cache

import fluids.friction
import ht.conv_internal

# ht 1.2.0's own table sends these three titles to each other's functions.
LAMINAR_TITLES = {
    "Baehr-Stephan laminar thermal/velocity entry": "laminar_entry_Baehr_Stephan",
    "Hausen laminar thermal entry": "laminar_entry_thermal_Hausen",
    "Seider-Tate laminar thermal entry": "laminar_entry_Seider_Tate",
}


@cache
def library(kind: str) -> dict[str, Callable[..., float]]:
    """Those for "friction" or for "nusselt" in a straight tube."""
    if kind == "friction":
        names = [*fluids.friction.fmethods, "Blasius", "Prandtl_von_Karman_Nikuradse", "friction_laminar"]
        functions = {name: getattr(fluids.friction, name) for name in [*names, "friction_factor"]}
        return {**functions, "laminar": fluids.friction.friction_laminar}
    by_title = {title: entry[0].__name__ for title, entry in ht.conv_internal.conv_tube_methods.items()}
    names = [name for name in ht.conv_internal.__all__ if name.startswith(("laminar_", "turbulent_"))]
    titles = {name: name for name in [*names, "Nu_conv_internal"]} | by_title | LAMINAR_TITLES
    return {title: getattr(ht.conv_internal, name) for title, name in titles.items()}
