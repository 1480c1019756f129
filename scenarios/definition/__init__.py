"""What a scenario is: its tables, keys, files, presets and kinds of plant.

A scenario file is TOML: tables such as `[plant]`, which hold keys such as `area_m2`. `layers` merges a file over its
bases and under the user's overrides. `schema` checks the result and builds a frozen dataclass for each table, and
`scenario` holds those.

To add a key
    Declare it with `key(default, description, bounds)` in its table's dataclass; `schema.TABLES` tells which class
    that is. Checking, `airhes init` and saved files follow from the declaration. If some other setting can switch the
    key off, add a rule in `unused_key_rules`. Then rewrite the manual's list with `python -m tests.keys_page`.
To add a table
    Write its dataclass, and give it a row in `schema._TABLES` and an attribute in `tables.Tables`.
To add a control policy
    Write its class in `sim/policies/`, and give it a row in `policies.BUILT_IN`.
To add a kind of plant
    Write a subclass of `kinds.Kind`, and list it in `kinds.KINDS`.
"""

DEFAULT_PRESET = "coastal-desert"
WEATHER_SUFFIXES = (".nc", ".nc4", ".grib", ".grb", ".zip", ".csv", ".xlsx", ".epw", ".tmy3", ".gz")
