"""Units and headers as data sheets and instruments write them. All data are synthetic."""

import pandas as pd
import pytest
from pytest import approx

from nanofluids_ext import DataWarning, NanofluidError, fit_liquid
from nanofluids_ext.tables.quantities import conversion

POUND, FOOT, BTU, GALLON = 0.45359237, 0.3048, 1055.056, 3.785411784e-3
US = {
    "rho": (POUND / FOOT**3, ["lbm/ft^3", "lb/ft³", "lb/cu ft", "lbs/cu. ft.", "pcf", "LB/FT3", "lb per cu ft"]),
    "Cp": (4186.8, ["Btu/lb-F", "Btu/lbm·°F", "BTU/lb°F", "Btu/(lb R)", "Btu/lbF", "kcal/kg°C", "cal/g·K"]),
    "k": (BTU / 3600 / FOOT * 1.8, ["Btu/hr-ft-F", "Btu/(h·ft·°F)", "Btu/(hr·ft2)(°F/ft)", "Btu ft/hr ft2 F"]),
    "mu": (POUND / FOOT / 3600, ["lb/ft-hr", "lbm/(ft·h)"]),
    "volume_flow": (GALLON / 60, ["GPM", "gal/min"]),
    "dP": (249.08, ["inH2O", "in H2O"]),
    "shear_stress": (0.1, ["D/cm²", "dyne/cm2"]),
}


@pytest.mark.parametrize(("quantity", "unit"), [(name, unit) for name, (_, units) in US.items() for unit in units])
def test_us_units(quantity, unit):
    assert conversion(quantity, unit).scale == approx(US[quantity][0], rel=1e-4)


def test_abbreviated_and_us_data_sheets(root):
    state = fit_liquid(root / "tests/lab/files/sheet_abbreviated.csv").liquid.at(293.15)
    assert (state.rho, state.Cp, state.k, state.mu) == approx((1190, 3050, 0.48, 2.2e-3))
    state = fit_liquid(root / "tests/lab/files/sheet_lbm.csv").liquid.at((80 + 459.67) / 1.8)
    assert (state.rho, state.Cp, state.k, state.mu) == approx((1029.99, 3684.4, 0.39461, 3.6e-3), rel=1e-4)


@pytest.mark.parametrize(
    ("header", "advice"), [("Density", "--unit rho=lb/ft3;"), ("Density (pounds a cubic foot)", "--unit rho=UNIT;")]
)
def test_no_unit_is_advised_that_the_values_rule_out(root, header, advice):
    sheet = pd.read_csv(root / "tests/lab/files/sheet_lbm.csv").rename(columns={"Density (lbm/ft^3)": header})
    with pytest.raises(NanofluidError, match=advice):
        fit_liquid(sheet)
    with pytest.raises(NanofluidError, match="rho = 65 .* not physical"):
        fit_liquid(sheet, units={"rho": "kg/m3"})


def test_an_option_that_contradicts_a_header_is_remarked_on(root):
    with pytest.warns(DataWarning, match="read in W/mK as you ask, not in Btu/hr-ft-F"):
        fit_liquid(root / "tests/lab/files/sheet_lbm.csv", units={"k": "W/mK"})
