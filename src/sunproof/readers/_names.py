"""The words with which headings say what a column is. Each is a pattern for `Column.is_called`."""

INDEX = r"^(index|idx|record|unnamed: 0|no\.?|nr\.?|n|#|pixels?|point|sample no\.?|row)$"
# These head a count of the rows, or else the readings.
PERHAPS_A_COUNT = r"samples?|scans?|seq(uence)?|steps?|readings?|points?|num(ber)?|id|count(er)?"

# Conditions and settings, which loggers save beside any measurement.
CONDITIONS = (
    r"te?mp|temp(?!or)\w*|t ?(amb|air|cell|mod|ref|chuck|sample)\w*|^t\d*$|humid\w*|hum|rh|press\w*"
    r"|wind|batt\w*|flags?|qc|status|alarms?|valid|azimuth|zenith|elevation|angle|air ?mass|gain"
    r"|range|exposure|integration|delay|dwell|freq\w*|resistance|phase|fan|speed|checksum|index"
    r"|time\w*|date|elapsed|hours?|shutter|compliance|area"
    r"|pt ?100+|ntc|thermi\w*|thermoc\w*|^ratio$|settings?|(in)?stability|[sl]ti|uniformity"
)
SCATTER = (
    r"std$|std\.? ?dev\w*|stdev|sd|sigma|σ|err|errors?|unc|uncert\w*|deviation|residuals?|diff"
)

# What was not measured: a setting or a calculation.
NOT_MEASURED = (
    r"set ?points?|set$|nominal|ideal|theor\w*|model\w*|fit(ted)?|limits?|expected|predicted"
)
# A second detector, which usually stands still and watches the lamp.
WATCHING = r"ref\w*|monitor\w*|mon|fixed|std|standard"
# What is saved to correct or to summarise the readings.
AUXILIARY = r"dark$|^dark (current|counts?|signal)|background|baseline|ambient|offset|min|max"

# What tells several things apart when their rows share a table.
ITEMS = (
    r"(pixel|px|cell|device|dut|sample|substrate|module|specimen|channel|ch|sensor|detector"
    r"|conditions?|lamp|filter|position|location|name|label|serial|id)"
    r"( ?(no\.?|nr\.?|num(ber)?|#|id|name|label|type))?$"
)
# What tells the repeats of one measurement apart.
REPEATS = (
    r"scans?|sweeps?|repeats?|rep|repetitions?|cycles?|loops?|runs?|segments?|pass|directions?|dir"
)

# The columns of an I-V curve.
VOLTAGE = (
    r"v|u|[vu] ?(meas|set|app|fwd|for|rev|src|source|cell|dut)\w*"
    r"|volts?|voltage|bias|potential|spannung|tensi[oó]n"
)
DENSITY = r"j|j ?(meas|fwd|for|rev|light)\w*|(current )?dens\w*|stromdichte"
CURRENT = (
    r"i|i ?(meas|fwd|for|rev|light|cell|dut)\w*|(photo)?current|curr|amps?|strom|courant|corriente"
)
