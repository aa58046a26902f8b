"""Newton's method for many small problems at once, each in two variances that may be zero.

It moves in standard deviations. The loss is even in those, so a best variance of zero is an ordinary minimum.
"""

from collections.abc import Callable

import numpy as np

from viability.methods.series import Bools, Floats, Ints

Loss = Callable[[Floats, Ints], Floats]
"""From variances of shape (2, points, problems) and the problems' numbers, in rising order, to (points, problems)."""

_STENCIL = np.array([[1, -1, 0, 0, 1], [0, 0, 1, -1, 1]])[:, :, None]
_MOST_STEPS = 80


def _newton_step(loss: Loss, at: Floats, value: Floats, rows: Ints) -> tuple[Floats, Floats]:
    """The step, which leads away from a saddle, and the gain expected of it."""
    size = np.hypot(*at) + 1e-3
    width = 1e-4 * size
    right, left, up, down, corner = loss((at[:, None] + _STENCIL * width) ** 2, rows) - value
    crossed = corner - right - up
    curvature = np.array([[right + left, crossed], [crossed, up + down]]) / width**2
    values, axes = np.linalg.eigh(curvature.transpose(2, 0, 1))
    slope = (axes * (np.array([right - left, up - down]) / (2 * width)).T[:, :, None]).sum(axis=1)
    along = -slope / np.maximum(np.abs(values), 1e-9)
    along = np.where(values < 0, np.copysign(np.maximum(np.abs(along), size[:, None] / 5), along), along)
    along = np.clip(along, -size[:, None], size[:, None])
    return (axes * along[:, None]).sum(axis=2).T, -(slope * along + values * along**2 / 2).sum(axis=1)


def minimise(loss: Loss, start: Floats, tolerance: float) -> tuple[Floats, Floats, Bools]:
    """From variances of shape (2, problems) to the best nearby, their loss, and whether each search converged."""
    at, every = np.sqrt(start), np.arange(start.shape[1])
    value = loss(start[:, None], every)[0]
    step, gain = np.zeros_like(at), np.full(len(every), np.inf)
    active = moved = every
    for _ in range(_MOST_STEPS):
        if len(moved):
            step[:, moved], gain[moved] = _newton_step(loss, at[:, moved], value[moved], moved)
        trial = loss((at + step)[:, None, active] ** 2, active)[0]
        is_better = trial < value[active]
        moved, failed = active[is_better], active[~is_better]
        at[:, moved], value[moved] = at[:, moved] + step[:, moved], trial[is_better]
        step[:, failed], gain[failed] = step[:, failed] / 3, gain[failed] / 3
        active, moved = active[gain[active] > tolerance], moved[gain[moved] > tolerance]
        if not len(active):
            break
    best = at**2
    for which in range(2):
        zeroed = best * (np.arange(2) != which)[:, None]
        trial = loss(zeroed[:, None], every)[0]
        is_as_good = trial <= value + tolerance
        best, value = np.where(is_as_good, zeroed, best), np.where(is_as_good, trial, value)
    return best, value, gain <= tolerance
