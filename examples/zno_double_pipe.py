"""ZnO-water heated and cooled in a copper double pipe, against water at equal Re.

The rig and the measured Nusselt ratios are a published study's of polygonal and rod-like ZnO. Its measured
properties were not available, so the cards stand in. The rods' aspect ratio and the annulus flow are assumed.
"""

from nanofluids_ext import DoublePipe, Feed, Nanofluid, compare

pipe = DoublePipe(D=4e-3, wall=1e-3, D_shell=10e-3, L=0.5, k_wall=390)
SAMPLES = {
    "polygons": (Nanofluid("ZnO", "water", w=0.044), 0.82, 1.08),
    "rods": (Nanofluid("ZnO", "water", w=0.05, aspect_ratio=4), 0.93, 1.03),
}

for shape, (fluid, published_percent, measured) in SAMPLES.items():
    print(f"{shape}: {100 * fluid.phi:.2f} vol% (published {published_percent}); {fluid.k_model} and {fluid.mu_model}")
    print(f"{'':<10}{'Re':>7}{'Nu':>8}{'Nu ratio':>10}{'measured':>10}{'j/f ratio':>11}{'JF':>8}{'duty/power':>11}")
    for run, T_in, T_other in (("heating", 293.15, 323.15), ("cooling", 323.15, 293.15)):
        for Re in (1000, 5000, 12_000):
            m = compare(fluid, pipe, T_in=T_in, Re=Re, other=Feed("water", T_other, mass_flow=0.15))["Re"]
            print(
                f"{run:<10}{Re:>7}{m.rated.Nu:>8.1f}{m.Nu_ratio:>10.3f}{measured:>10}"
                f"{m.jf_ratio:>11.3f}{m.JF:>8.3f}{m.fom_Q:>11.3f}"
            )
    print()
print("The measured Nu ratios, 1.08 and 1.03, are not reproduced: with these cards Pr falls, and Nu with it.")
