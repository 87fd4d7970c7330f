"""Student's t distribution. scipy is slow to import, so it is left out where it is not needed."""

import math

NORMAL_95 = 1.959963984540054
# Above this the series is within 1e-14, and above the next k is taken as the normal's.
_MANY, _AS_GOOD_AS_INFINITE = 1000, 1e5


def coverage_factor(freedom: float) -> float:
    """k for 95 %."""
    if freedom > _AS_GOOD_AS_INFINITE:
        return NORMAL_95
    if freedom <= _MANY:
        from scipy.special import stdtrit

        return float(stdtrit(freedom, 0.975))
    z = NORMAL_95  # Fisher's expansion in 1 / freedom
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return sum(term / freedom**power for power, term in enumerate(terms))


def share_below(value: float, freedom: float) -> float:
    if math.isinf(freedom):
        return math.erfc(-value / math.sqrt(2)) / 2
    from scipy.special import stdtr

    return float(stdtr(freedom, value))
