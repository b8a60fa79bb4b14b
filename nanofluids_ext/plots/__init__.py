"""Plots (extra `plot`). Each takes matplotlib axes, or makes them, and returns them."""

from .break_even import plot_break_even
from .campaign import plot_campaign
from .fit import plot_fit, plot_parity
from .laminar import plot_laminar
from .merit import plot_merit, plot_sweep, plot_verdict
from .profile import plot_profile
from .properties import plot_properties, plot_property
from .wilson import plot_wilson

__all__ = [
    "plot_break_even",
    "plot_campaign",
    "plot_fit",
    "plot_laminar",
    "plot_merit",
    "plot_parity",
    "plot_profile",
    "plot_properties",
    "plot_property",
    "plot_sweep",
    "plot_verdict",
    "plot_wilson",
]
