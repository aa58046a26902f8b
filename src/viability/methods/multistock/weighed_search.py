"""Find each model's best variances where counts have known errors.

The stocks' own process variance and the remainder are scanned, and each promising peak is climbed.
"""

from dataclasses import replace

import numpy as np

from viability.methods.multistock.likelihood import Counts, Weighted
from viability.methods.multistock.search import Model, Peak, peak_at
from viability.methods.newton import minimise
from viability.methods.series import Floats, Ints

_SCAN = np.array([1e-6, 0.002, 0.015, 0.06, 0.18, 0.5])  # times the scatter
_NEAR_PEAK = 6.0  # of deviance
_TOLERANCE = 1e-3  # of the deviance expected from a last step, which is still taken


class WeighedSearch:
    """Models of the same counts share the work of the scan."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        steps = np.concatenate([np.diff(row[seen]) for row, seen in zip(counts.logs, counts.seen, strict=True)])
        self._grid = np.array(np.meshgrid(_SCAN, _SCAN)).reshape(2, -1) * (steps.var() + 1e-4)
        self._scan = [Weighted(*counts.filtered(own, remainder)) for own, remainder in self._grid.T]

    def best(self, model: Model, restricted: bool) -> Peak:
        def at(own: float, remainder: float) -> Peak:
            return peak_at(Weighted(*self.counts.filtered(own, remainder)), own, model, restricted)

        def loss(variances: Floats, _: Ints) -> Floats:
            return np.array(
                [[-2 * at(*pair).log_likelihood for pair in point] for point in variances.transpose(1, 2, 0)]
            )

        peaks = (peak_at(each, own, model, restricted) for each, own in zip(self._scan, self._grid[0], strict=True))
        scan = np.reshape([-2 * peak.log_likelihood for peak in peaks], (len(_SCAN), -1))
        around = np.lib.stride_tricks.sliding_window_view(np.pad(scan, 1, mode="edge"), (3, 3)).min(axis=(2, 3))
        starts = np.flatnonzero(scan <= np.minimum(around, scan.min() + _NEAR_PEAK))
        variances, deviance, is_converged = minimise(loss, self._grid[:, starts], _TOLERANCE)
        own, remainder = variances[:, deviance.argmin()].tolist()
        peak, scale = at(own, remainder), own + remainder + self.counts.mean_error
        return replace(
            peak,
            own=own / scale,
            shared=peak.shared / scale,
            scale=scale,
            is_converged=bool(is_converged[deviance.argmin()]),
        )
