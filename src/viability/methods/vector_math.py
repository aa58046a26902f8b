"""exp, log and the normal tail as branch-free arithmetic, which the compiler spreads over vector lanes.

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
_ATANH = 1 / np.arange(21.0, 0, -2)
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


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
def log(x: float) -> float:
    """Of a number above 1e-308, to the last digit or two."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (power << 52)).view(np.float64)
    ratio, total = (mantissa - 1) / (mantissa + 1), 0.0
    for term in range(len(_ATANH)):
        total = total * (ratio * ratio) + _ATANH[term]
    return float(np.int32(power) * _LN2 + 2 * ratio * total)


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
