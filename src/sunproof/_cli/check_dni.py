"""sunproof check dni: a radiometer against a reference pyrheliometer."""

from pathlib import Path
from typing import Any

import click

from sunproof._config.settings import validate
from sunproof._rig.site import StatedSite
from sunproof._topics.dni import DniSettings, RecordedDni
from sunproof._topics.dni.assess import assess_dni
from sunproof._topics.dni.take import log_dni
from sunproof.errors import InputError
from sunproof.readers import read_each_series
from sunproof.units import same_kind

from .checking import Check, checking, optional_quantity, plot_option
from .file_options import file_options, file_source, flag_of

# With both columns in one file, a question about these is asked once.
_OF_THE_FILE = ("table", "sheet", "delimiter", "decimal", "time_column", "timezone", "date_order")
_PLANNED = ("min_dni", "min_elevation", "max_change", "clock_offset", "averaged")


@click.command("dni")
@click.argument("file")
@click.argument("test_file", required=False)
@click.option("--reference", "reference_column", required=True, help="The reference's column.")
@click.option("--test", "test_column", required=True, help="The column under test.")
@click.option(
    "--min-dni", help='Use readings where the reference is above this. Default: "700 W/m2".'
)
@click.option("--min-elevation", help='Of the sun, such as "20 deg". Needs --site.')
@click.option("--site", metavar="LAT,LON", help="In degrees, north and east positive: 46.81,9.84.")
@click.option("--max-change", help='Of the reference, such as "2 %/min".')
@click.option("--clock-offset", help='How far the test\'s clock is ahead, such as "-1 h".')
@click.option(
    "--averaged", is_flag=True, default=None, help="The slower log holds means up to each time."
)
@click.option("--lag", help="The reference's 95 % response time, to slow a faster test signal to.")
@plot_option
@checking
@file_options("series", but="column")
@file_options("series", "reference", but="column")
@file_options("series", "test", but="column")
def check_dni(
    this: Check,
    file: str,
    test_file: str | None,
    site: str | None,
    lag: str | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Agreement of a radiometer with a reference pyrheliometer.

    Both columns are in FILE, or the one under test is in TEST_FILE.
    """
    plan = this.limits.procedure
    for name in _PLANNED:
        if options[name] is not None:
            flag = flag_of("", name)
            value = getattr(validate(DniSettings, {name: options[name]}, flag), name)
            if name in plan.dni.model_fields_set and getattr(plan.dni, name) != value:
                raise InputError(f"{flag} is {options[name]}, but the limits say otherwise")
            plan = plan.model_copy(update={"dni": plan.dni.model_copy(update={name: value})})
    this.change_limits(procedure=plan)
    place = None
    if site is not None:
        angles = [f"{part} deg" for part in site.partition(",")[::2]]
        place = validate(StatedSite, {"latitude": angles[0], "longitude": angles[1]}, "--site")
    # If the radiometers share a column, each has rows of its own.
    by_rows = options["reference_column"] == options["test_column"]
    sources, of_the_file = [], _OF_THE_FILE if by_rows else (*_OF_THE_FILE, "where")
    for side, path in (("reference", file), ("test", test_file or file)):
        sources.append(file_source("series", path, options, side))
        shared = [it for it in of_the_file if not (test_file or options[f"{side}_{it}"])]
        flags = {name: flag_of("", name) for name in shared}
        sources[-1].name_options({"column": f"--{side}", **flags})
    series = list(map(this.take, list(read_each_series(sources)), sources))
    for recording, source in zip(series, sources, strict=True):
        if not same_kind(recording.reading.data.values, "W/m2"):
            raise InputError(
                f"{source.file}: the column '{source.column}' is a power, not an irradiance; "
                f"a recorded rig can convert a fiber's"
            )
    slowed = optional_quantity(lag, "s", "--lag")
    logs = RecordedDni.model_construct(reference=series[0], test=series[1], lag=slowed)
    assess_dni(log_dni(this.bench({"dni": logs}, site=place)), this.judge)
    this.save_plot(plot, "dni")
