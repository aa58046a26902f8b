"""What a zero count stands as where its log is needed. Leaving it out would flatter a collapse."""

from viability.methods.series import Floats
from viability.model.answers import zero_stands_as


def stand_in(counts: Floats, is_index: bool, stated: float | None = None) -> float:
    """Half a fish, or half the smallest value if that is less. An index has no fish, and its units must not matter.

    >>> import numpy as np
    >>> stand_in(np.array([0.0, 8.0]), is_index=False), stand_in(np.array([0.0, 8.0]), is_index=True)
    (0.5, 4.0)
    """
    positive = counts[counts > 0]
    return zero_stands_as(float(positive.min()) if len(positive) else 1.0, is_index, stated)
