"""The same data give the same results, whether from `check`, a recorded rig or a live one."""

import pytest

COEFFICIENTS = {
    "alpha": "0.05 %/K",
    "beta": "-0.33 %/K",
    "series_resistance": "0.1 ohm",
    "kappa": "0.001 ohm/K",
    "irradiance_factor": "0.06",
}
IV_RIG = """
recorded.iv = '{examples}/sweep.csv'
device.area = "4 cm2"
"""
WARM_AND_DIM = 'recorded.iv_conditions = { irradiance = "900 W/m2", temperature = "35 °C" }\n'
WARM_AND_DIM += "\n".join(f'device.coefficients.{key} = "{it}"' for key, it in COEFFICIENTS.items())
TRANSLATING = ["--irradiance=900 W/m2", "--temperature=35 °C"]
TRANSLATING += [f"--coefficient={key}={it}" for key, it in COEFFICIENTS.items()]
IV_LIMITS = 'voc.min = "0.5 V"\njsc.min = "1 mA/cm2"\n'
CASES = {
    "map": (
        ["map", "{examples}/colarossi-table-2.csv"],
        "recorded.map = '{examples}/colarossi-table-2.csv'",
        'nonuniformity.max = "20 %"',
    ),
    "light": (
        ["light", "{examples}/led.csv"],
        "recorded.spectrum = '{examples}/led.csv'",
        'cct.min = "2000 K"',
    ),
    "iv": (["iv", "{examples}/sweep.csv", "--area=4 cm2"], IV_RIG, IV_LIMITS),
    "translated iv": (
        ["iv", "{examples}/sweep.csv", "--area=4 cm2", *TRANSLATING],
        IV_RIG + WARM_AND_DIM,
        IV_LIMITS + "procedure.iv.translation = 2",
    ),
    "dni": (
        ["dni", "{examples}/roof.csv", "--reference=CHP1", "--test=fiber"],
        "recorded.dni.reference = { file = '{examples}/roof.csv', column = 'CHP1' }\n"
        "recorded.dni.test = { file = '{examples}/roof.csv', column = 'fiber' }",
        'dni_bias.max = "5 %"',
    ),
}


def results(result):
    keys = ("value", "unit", "class", "verdict", "uncertainty", "withheld")
    return {name: [entry[key] for key in keys] for name, entry in result.measured.items()}


@pytest.fixture
def both(check, run, write, examples):
    def both(arguments, rig, limits):
        path = write("given.toml", limits)
        placed = [it.replace("{examples}", str(examples)) for it in (rig, *arguments)]
        return check(*placed[1:], "--limits", path), run(placed[0], path)

    return both


@pytest.mark.parametrize("case", CASES)
def test_check_and_a_recorded_rig_agree(both, case):
    checked, recorded = both(*CASES[case])
    limited = {name for name, entry in checked.measured.items() if entry["limit"]}
    shared = results(checked).keys() & results(recorded).keys()
    assert (checked.status, recorded.status, bool(limited), limited <= shared) == (0, 0, True, True)
    assert [results(checked)[it] for it in shared] == [results(recorded)[it] for it in shared]


def test_a_translation_that_the_limits_ask_for_is_applied_or_refused(both):
    arguments, rig, limits = CASES["translated iv"]
    plain, moved = both(*CASES["iv"])[1], both(arguments, rig, limits)[1]
    # Ten kelvin cooler at -0.33 %/K, and 0.06 ln(1000/900) brighter; the rest is the resistance's.
    assert moved.value("voc") / plain.value("voc") == pytest.approx(1.039, abs=0.004)
    for result in both(*CASES["iv"][:2], limits):
        assert (result.status, "translation" in result.err + result.out) == (4, True)


def test_a_live_rigs_own_tables_give_its_values_as_files(run, check):
    limits = 'lti.max = "5 %"\nsti.max = "5 %"\nprocedure.lti.duration = "1 min"'
    live = run("twin:xenon", limits)
    for name in ("lti", "sti"):
        table = next(live.folder.glob(f"data/*/{name}*.csv"))
        recorded = run(f"recorded.{name} = '{table}'", f'{name}.max = "5 %"')
        assert check("stability", table).value(name) == recorded.value(name) == live.value(name)
