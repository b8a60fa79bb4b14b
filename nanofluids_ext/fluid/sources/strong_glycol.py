"""Ethylene glycol in water from where CoolProp's fits end, at 60 %, to 90 % by volume.

The values are those of ASHRAE's table, as EnergyPlus's FluidProperties.cc carries it.
"""

import numpy as np

from ...correlations.materials import LiquidCard
from ...errors import NanofluidError
from ...units import ZERO_CELSIUS
from ..naming.text import as_percent
from ..source import TemperatureRange
from .fitted_sources import DataSheet

COOLPROP_ENDS = 0.6
_CELSIUS = (-20, -10, 0, 20, 40, 60, 80, 100, 125)
_BY_VOLUME = (0.5, 0.6, 0.7, 0.8, 0.9)
_TABLE = {  # a row for each strength, and a column for each temperature
    "rho": (
        (1086.87, 1084.22, 1081.08, 1073.35, 1063.66, 1052.04, 1038.46, 1022.95, 1000.81),
        (1101.06, 1098.09, 1094.64, 1086.27, 1075.95, 1063.69, 1049.48, 1033.33, 1010.40),
        (1114.58, 1111.28, 1107.50, 1098.48, 1087.51, 1074.60, 1059.74, 1042.93, 1019.19),
        (1127.57, 1123.94, 1119.82, 1110.13, 1098.48, 1084.90, 1069.36, 1051.88, 1027.30),
        (1140.07, 1136.09, 1131.62, 1121.23, 1108.89, 1094.60, 1078.37, 1060.20, 1034.74),
    ),
    "Cp": (
        (3126, 3165, 3203, 3281, 3358, 3435, 3512, 3590, 3686),
        (2909, 2953, 2997, 3084, 3171, 3258, 3345, 3433, 3542),
        (2685, 2733, 2782, 2878, 2975, 3072, 3169, 3266, 3387),
        (2450, 2503, 2556, 2663, 2770, 2876, 2983, 3089, 3223),
        (2206, 2264, 2322, 2438, 2554, 2670, 2786, 2902, 3047),
    ),
    "mu": (  # mPa s
        (22.07, 12.74, 8.09, 3.94, 2.26, 1.43, 0.98, 0.70, 0.49),
        (34.28, 19.62, 12.05, 5.38, 2.84, 1.69, 1.10, 0.77, 0.53),
        (51.94, 29.53, 17.79, 7.53, 3.76, 2.13, 1.33, 0.90, 0.60),
        (74.53, 41.36, 24.44, 10.05, 4.91, 2.72, 1.66, 1.10, 0.71),
        (128.43, 61.85, 33.74, 12.95, 6.21, 3.45, 2.12, 1.40, 0.90),
    ),
    "k": (
        (0.344, 0.354, 0.364, 0.380, 0.394, 0.404, 0.411, 0.416, 0.417),
        (0.321, 0.329, 0.336, 0.349, 0.360, 0.369, 0.375, 0.379, 0.380),
        (0.300, 0.306, 0.312, 0.322, 0.331, 0.337, 0.342, 0.346, 0.347),
        (0.281, 0.286, 0.290, 0.298, 0.304, 0.310, 0.314, 0.316, 0.318),
        (0.265, 0.268, 0.271, 0.276, 0.281, 0.285, 0.288, 0.291, 0.293),
    ),
}
_GLYCOL_OVER_WATER = 1113.5 / 998.2  # their densities at 20 °C, at which a strength by volume is taken
_BOILING_FROM = ZERO_CELSIUS + 105


class StrongGlycol(DataSheet):
    """ "MEG" at a `fraction` by mass, or "AEG" at one by volume. Between strengths, viscosity goes in logarithms."""

    def __init__(self, code: str, fraction: float) -> None:
        by_volume = fraction if code == "AEG" else fraction / (fraction + (1 - fraction) * _GLYCOL_OVER_WATER)
        if not 0 < by_volume <= _BY_VOLUME[-1]:
            raise NanofluidError("The data for ethylene glycol in water end at 90 vol%: for the pure liquid, write EG.")

        def between(rows: object) -> list[float]:
            return [float(np.interp(by_volume, _BY_VOLUME, column)) for column in np.array(rows).T]

        data = {name: tuple(between(rows)) for name, rows in _TABLE.items()}
        data["mu"] = tuple((1e-3 * np.exp(between(np.log(_TABLE["mu"])))).tolist())
        data["T"] = tuple(ZERO_CELSIUS + t for t in _CELSIUS)
        super().__init__(LiquidCard(f"{code}-{as_percent(fraction)}%", "table", data))
        self.origin = "from ASHRAE's table, since CoolProp's fit ends at 60 %"
        message = f"liquid {self.name!r}: boiling is not checked, and above 105 °C it may need more than 1 atm"
        self.cautions = (TemperatureRange(0.0, _BOILING_FROM, message),)
