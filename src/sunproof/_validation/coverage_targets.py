"""How often an interval must hold the truth of foreign data, as far as the samples can tell."""

import math
from collections.abc import Callable, Iterator, Sequence

from scipy.stats import binom

from .results import Coverage, Target
from .targets import none_of

_LEAST, _MOST = 0.92, 0.98
_TURNED_AWAY = 0.01
# Some 200 figures are each tested on their own, with a risk of 10 % for them all.
_LEVEL = 0.1 / 200
# With fewer, even an interval that always holds the truth cannot be told from one of 98 %.
_FEWEST_TO_SHOW_WIDTH = math.ceil(math.log(_LEVEL, _MOST))


def is_narrow(figure: Coverage) -> bool:
    return bool(binom.cdf(figure.held, figure.judged, _LEAST) < _LEVEL)


def is_wide_without_reason(figure: Coverage) -> bool:
    return not figure.errs_wide and bool(binom.sf(figure.held - 1, figure.judged, _MOST) < _LEVEL)


def is_turned_away_without_reason(figure: Coverage) -> bool:
    chance = binom.sf(figure.turned_away - 1, figure.judged + figure.turned_away, _TURNED_AWAY)
    return not figure.may_be_unfit and bool(chance < _LEVEL)


def coverage_targets(figures: Sequence[Coverage]) -> Iterator[Target]:
    if not figures:
        return

    def target(name: str, misses: Callable[[Coverage], bool], remarks: dict[str, int]) -> Target:
        wrong = [
            f"{it.measurement} on {it.generator} (held {it.held} of {it.judged}, "
            f"{it.turned_away} turned away)"
            for it in figures
            if misses(it)
        ]
        said = [f"{count} {remark}" for remark, count in remarks.items() if count]
        return none_of(name, wrong, len(figures), said)

    yield target(
        "On foreign data, each 95 % interval holds the truth at least 92 % of the time",
        is_narrow,
        {"had no sample that was fit to use": sum(not it.judged for it in figures)},
    )
    untold = [it for it in figures if not it.errs_wide and it.judged < _FEWEST_TO_SHOW_WIDTH]
    yield target(
        "None holds it over 98 % of the time without a stated reason",
        is_wide_without_reason,
        {
            "with a reason": sum(bool(it.errs_wide) for it in figures),
            f"with too few samples to tell, which takes {_FEWEST_TO_SHOW_WIDTH}": len(untold),
        },
    )
    yield target(
        "No more than 1 % of the samples are turned away without a stated reason",
        is_turned_away_without_reason,
        {"with a reason": sum(bool(it.may_be_unfit) for it in figures)},
    )
