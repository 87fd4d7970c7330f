"""Student's t distribution. scipy is slow to import, so it is left out where it is not needed."""

import math


def share_below(value: float, freedom: float) -> float:
    if math.isinf(freedom):
        return math.erfc(-value / math.sqrt(2)) / 2
    from scipy.special import stdtr

    return float(stdtr(freedom, value))
