"""The exponential and the normal tail as branch-free arithmetic, which the compiler spreads over vector lanes.

The C library's versions cannot be spread so, and take ten times as long over the millions of draws behind
the intervals. These agree with them to about 1e-11, relatively.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from viability.methods.jit import inlined
from viability.methods.series import Floats

_BEND = 4.0
_LN2 = math.log(2)
_ROUNDER = 1.5 * 2**52  # adding this leaves a number's nearest integer in its lowest bits


def _scaled_tail(t: Floats) -> Floats:
    x = _BEND * (1 + t) / (1 - t)
    return np.asarray((x + _BEND) * erfcx(x / math.sqrt(2)) / 2)


_TAIL = Chebyshev.interpolate(_scaled_tail, 17).convert(kind=Polynomial).coef[::-1].copy()
_EXP = np.array([1 / math.factorial(power) for power in range(10, -1, -1)])


@inlined
def exp_of_negative(x: float) -> float:
    """exp(x) for x <= 0; 0 where that is under 1e-300."""
    shifted = max(x, -700.0) * (1 / _LN2) + _ROUNDER
    remainder, total = max(x, -700.0) - (shifted - _ROUNDER) * _LN2, 0.0
    for term in range(len(_EXP)):
        total = total * remainder + _EXP[term]
    power_of_two = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return total * float(power_of_two) if x > -690 else 0.0


@inlined
def scaled_tail(x: float) -> float:
    """Phi(-x) exp(x^2 / 2), for x >= 0."""
    scale, total = 1 / (x + _BEND), 0.0
    t = 1 - 2 * _BEND * scale
    for term in range(len(_TAIL)):
        total = total * t + _TAIL[term]
    return total * scale


@inlined
def normal_cdf(z: float) -> float:
    tail = exp_of_negative(-z * z / 2) * scaled_tail(abs(z))
    return 1 - tail if z > 0 else tail
