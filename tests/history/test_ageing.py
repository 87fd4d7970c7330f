import numpy as np
import pytest

from sunproof._history.trend import control_limits, significant_trends

NIGHTS = np.arange(90)


def is_flagged(values):
    trends = significant_trends(np.arange(1.0 - values.size, 1), values)
    return any(it.per_day > 0 and it.earliest_day(2) is not None for it in trends)


@pytest.mark.parametrize("scatter", [0, 0.04])
@pytest.mark.parametrize("lost", [NIGHTS / 80, (NIGHTS / 80) ** 2, np.expm1(NIGHTS / 20) / 53.6])
def test_an_ageing_lamp_is_flagged_a_week_ahead(lost, scatter):
    values = 1.4 + 0.6 * lost + np.random.default_rng(0).normal(0, scatter, 90)
    assert is_flagged(values[: np.argmax(values > 2) - 6])


def test_a_steady_lamp_near_its_limit_raises_at_most_one_alarm():
    for values in np.random.default_rng(0).normal(1.85, 0.05, (20, 90)):
        assert sum(is_flagged(values[: night + 1]) for night in NIGHTS) <= 1


@pytest.mark.parametrize("stray", [-4, -1])
def test_a_stray_night_neither_hides_a_trend_nor_makes_one(stray):
    noise = np.random.default_rng(0).normal(0, 0.02, 20)
    noise[stray] = 3
    assert is_flagged(np.linspace(1.4, 1.8, 20) + noise)
    assert not is_flagged(1.8 + noise)


def test_control_limits_are_those_of_an_individuals_chart():
    assert control_limits([1, 2] * 4) is None
    assert control_limits([1, 2] * 10 + [9]) == pytest.approx((-1.16, 1.5, 4.16), abs=0.001)


GUARDED = {"standard": 0.05, "complete": True, "method": "", "noise_bias": None, "components": []}
CLASS_B = {"min": None, "max": 5, "class": "B", "area": None}


@pytest.mark.parametrize(
    ("settings", "loses", "date"),
    [
        ({}, "class A", "2026-01-31"),
        ({"result": {"limit": CLASS_B}}, "class A", "2026-01-31"),
        ({"drift_limits": {"nonuniformity": 0.4}}, "its drift limit", "2026-01-21"),
        (
            {
                "decision_rule": "guarded",
                "result": {"uncertainty": GUARDED | {"interval": [1.48, 1.68]}},
            },
            "class A",
            "2026-01-26",
        ),
    ],
)
def test_the_date_is_projected(night, history, runs, settings, loses, date):
    for day in range(10):
        night(day, 1.4 + 0.02 * day, **settings)
    result = history()
    assert (result.status, result.rig["status"]) == (0, "warning")
    soonest = result.rig["ageing"][0]
    assert (soonest["loses"], soonest["projected"]) == (loses, date)
    page = (runs / "history.html").read_text(encoding="utf-8")
    assert 'class="trend"' in page.partition("<figure>")[2]
    assert date in page


def test_a_fading_band_is_seen_before_it_is_the_worst(night, history):
    limit = {"min": 0.75, "max": 1.25, "class": "A", "area": None}
    worst = {"name": "spectral_match", "value": 1.2, "unit": "", "class": "A", "limit": limit}
    for day in range(10):
        band = {"name": "spectral_match.300-470nm", "value": 0.95 - 0.01 * day, "unit": ""}
        night(day, measurements=[worst, band])
    (found,) = (it for it in history().rig["ageing"] if it["loses"] == "class A")
    assert (found["measurement"], found["bound"]) == ("spectral_match.300-470nm", 0.75)


@pytest.mark.parametrize(
    "nights",
    [
        [(day, 1.9 - 0.02 * day, "one") for day in range(10)],
        [(day, 1.4 + 0.001 * day, "one") for day in range(10)],
        [(-hour / 24, 1.9 - 0.02 * hour, "one") for hour in range(10)],
        [(day, 1.4 + 0.02 * day, "one" if day < 9 else "two") for day in range(10)],
    ],
    ids=["improving", "far off", "all on one day", "new lamp"],
)
def test_no_warning(night, history, nights):
    for day, value, lamp in nights:
        night(day, value, lamp_id=lamp)
    assert history().rig["status"] == "pass"
