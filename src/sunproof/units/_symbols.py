"""Tables of unit symbols: the common ones, those that take a prefix, and pint's traps."""

_COMMON_PREFIXES = {
    "": "",
    "p": "pico",
    "n": "nano",
    "u": "micro",
    "µ": "micro",
    "m": "milli",
    "k": "kilo",
    "M": "mega",
}
_COMMON_SYMBOLS = {
    "A": "ampere",
    "Hz": "hertz",
    "J": "joule",
    "Mol": "mole",
    "Ohm": "ohm",
    "Pa": "pascal",
    "V": "volt",
    "W": "watt",
    "Watt": "watt",
    "bar": "bar",
    "lux": "lux",
    "lx": "lux",
    "m": "meter",
    "mol": "mole",
    "ohm": "ohm",
    "s": "second",
    "Ω": "ohm",
}
_COMMON_SPELLINGS = {
    "ampere": "amp amps ampere amperes",
    "angstrom": "angstrom",
    "centimeter": "cm",
    "count": "count counts cells points",
    "day": "d day days",
    "degree": "° deg degree degrees",
    "degree_Celsius": "°C degC celsius Celsius",
    "degree_Fahrenheit": "°F degF",
    "electron_volt": "eV",
    "hectopascal": "hPa",
    "hour": "h hr hour hours",
    "inch": "inch",
    "kelvin": "K kelvin",
    "kilowatt / meter ** 2": "sun suns Sun Suns",
    "micrometer": "micron microns",
    "milliradian": "mrad",
    "minute": "min mins minute minutes",
    "newton": "N",
    "ohm": "ohms Ohms",
    "percent": "% percent pct",
    "ppm": "ppm",
    "radian": "rad",
    "second": "sec second seconds",
    "volt": "volt volts Volt Volts",
    "watt": "watt watts Watts",
}

# Each spelling with its name in pint. These are safe to look for among the words of a heading.
COMMON = {
    prefix + symbol: prefix_name + name
    for prefix, prefix_name in _COMMON_PREFIXES.items()
    for symbol, name in _COMMON_SYMBOLS.items()
} | {
    spelling: name
    for name, spellings in _COMMON_SPELLINGS.items()
    for spelling in spellings.split()
}

PREFIX_SYMBOLS = {
    "q": "quecto", "r": "ronto", "y": "yocto", "z": "zepto", "a": "atto", "f": "femto",
    "p": "pico", "n": "nano", "µ": "micro", "u": "micro", "m": "milli", "c": "centi",
    "d": "deci", "da": "deca", "h": "hecto", "k": "kilo", "M": "mega", "G": "giga",
    "T": "tera", "P": "peta", "E": "exa", "Z": "zetta", "Y": "yotta", "R": "ronna",
    "Q": "quetta", "Ki": "kibi", "Mi": "mebi", "Gi": "gibi", "Ti": "tebi", "Pi": "pebi",
    "Ei": "exbi", "Zi": "zebi", "Yi": "yobi",
}  # fmt: skip
PREFIX_NAMES = {name: name for name in (*PREFIX_SYMBOLS.values(), "semi", "sesqui")} | {
    "deka": "deca",
    "demi": "semi",
}

# The symbols that take a prefix's symbol, each with the prefixes in everyday use. Pint puts one
# on any unit, so that to it "ppt" is a picopint and "cfm" a centifermi.
METRIC = {
    "A": "f", "Ah": "µumk", "B": "kMGT", "Bd": "kM", "Bq": "kM", "Btu": "", "Ci": "", "Da": "k",
    "Gy": "µumk", "H": "nµum", "Hz": "GT", "J": "GTP", "K": "µum", "L": "nµumcdh", "N": "µumkM",
    "Pa": "G", "S": "µum", "St": "c", "Sv": "µum", "T": "nµum", "V": "", "VA": "mkM", "W": "fGT",
    "Wb": "µum", "Wh": "µumkMGTP", "arcsec": "", "bar": "", "bit": "kMG", "bps": "kMG",
    "cal": "k", "cd": "mk", "count": "", "cps": "", "deg": "", "eV": "mkMG", "g": "nµumk",
    "gf": "", "kat": "", "l": "nµumcdh", "lm": "mk", "lx": "", "m": "fd", "mH2O": "mc",
    "mHg": "mc", "mol": "", "ohm": "G", "psi": "", "rad": "µu", "rem": "", "s": "f", "sec": "µum",
    "sr": "m", "torr": "m", "Ω": "G",
}  # fmt: skip
# Letters that are refused alone, but that mean only one thing after these prefixes.
_PREFIXED_ONLY = {"C": "fpnµumk", "F": "afpnµum", "P": "mc", "ε": "µu"}

# Beyond the common ones: each spelling in everyday use, as its prefix's name and pint's spelling
# of the rest. A word that differs from one of these only in case is taken for a slip.
EVERYDAY = {
    **{
        prefix + symbol: (PREFIX_SYMBOLS[prefix], symbol)
        for symbol, prefixes in (METRIC | _PREFIXED_ONLY).items()
        for prefix in prefixes
    },
    **{symbol: ("", symbol) for symbol in (*METRIC, "BTU", "ft", "gal", "in", "t", "Å", "‰")},
    **{f"{symbol}s": ("", symbol) for symbol in ("hr", "lb", "sec", "yr")},
    "Torr": ("", "torr"),
    "mTorr": ("milli", "torr"),
}

# Words that pint reads as something that their writer is unlikely to mean.
TRAPS = {
    "C": "C is the coulomb; write °C or degC, or coulomb in full",
    "F": "F is the farad; write °F or degF, or farad in full",
    "Nm": "write nm for a length, or N·m for a torque",
    "RH": "write a relative humidity in % alone",
    "SPL": "a sound level is logarithmic; give the pressure in Pa",
    "at": "write atm, or technical_atmosphere in full",
    "au": "leave arbitrary units out, or write astronomical_unit in full",
    "c": "write °C for a temperature, or speed_of_light in full",
    "centigrade": "write °C or degC",
    "cp": "write cP for a viscosity, or cup in full",
    "ct": "write count, or carat in full",
    "cycle": "write count for a number of cycles, or turn for an angle",
    "dpi": "write dots_per_inch or dry_pint in full",
    "fps": "write Hz for frames per second, or ft/s",
    "gr": "write g, or grain in full",
    "hs": "write h for hours",
    "kt": "write knot or kilotonne in full",
    "mb": "write mbar, MB or Mbit",
    "mil": "write thou for a thousandth of an inch, or mrad for an angle",
    "pH": "a pH is a plain number without a unit; for an inductance, write picohenry in full",
    "pc": "write % or count, or parsec in full",
    "pk": "leave out that it is a peak value, or write peck in full",
    "pp": "write % for percentage points, and leave out that a value is peak to peak",
    "pt": "write count, or pint in full",
    "px": "write pixel",
    "rads": "write rad for an angle, or Gy for a dose",
    "shot": "write count for a number of flashes",
    "sigma": "write the number of standard deviations alone",
}
