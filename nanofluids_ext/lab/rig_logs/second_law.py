"""The entropy that a run generates, and the exergy that it keeps."""

from typing import NamedTuple

import numpy as np

from ...units import Array


class SecondLaw(NamedTuple):
    """The three entropies are in W/K."""

    entropy_heat: Array
    entropy_friction: Array
    entropy_generation: Array
    Bejan: Array
    exergy_efficiency: Array


def second_law(duty: Array, pumping_power: Array, T_in: Array, T_out: Array, T_wall: Array, T_0: Array) -> SecondLaw:
    r"""For a `duty` into the fluid from a wall at a mean `T_wall`, in surroundings at `T_0`.

    .. math:: S_{heat} = Q (1 / T_b - 1 / T_w), \quad S_{friction} = W / T_b, \quad Be = S_{heat} / S

    T_b is the logarithmic mean of inlet and outlet. The efficiency is 1 - T_0 S over the exergy that is spent, which is
    the pumping power and the exergy of the heat where it is given up.
    """
    T_bulk = np.where(T_in == T_out, T_in, (T_out - T_in) / np.log(T_out / T_in))
    heat, friction = duty * (1 / T_bulk - 1 / T_wall), pumping_power / T_bulk
    from_wall, from_fluid = duty * (1 - T_0 / T_wall), -duty * (1 - T_0 / T_bulk)
    spent = np.maximum(from_wall, 0) + np.maximum(from_fluid, 0) + pumping_power
    total = heat + friction
    return SecondLaw(heat, friction, total, heat / total, 1 - T_0 * total / spent)
