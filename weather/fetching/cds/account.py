"""The user's account at the Climate Data Store."""

import os
import re
from pathlib import Path
from typing import Any

from airhes_base.messages import Phrase

from ...dataset import WeatherError
from ...tables import decode

HOW_TO = "https://cds.climate.copernicus.eu/how-to-api"


def client() -> Any:
    """A client of cdsapi that is silent, and neither waits nor tries again by itself."""
    import cdsapi  # noqa: PLC0415 - slow to import

    given = {name: os.environ.get(f"CDSAPI_{name.upper()}", "").strip() for name in ("url", "key")}
    settings = given if all(given.values()) else _rc_settings() | {name: each for name, each in given.items() if each}
    url = settings.get("url", "")
    key = settings.get("key", "")
    problems = {
        "there is no key for the Climate Data Store": not key,
        "the key has the old form UID:KEY": ":" in key,
        "the key has a space or a character that no key has": not re.fullmatch("[!-~]*", key),
        "the Climate Data Store's url is not given": not url.startswith(("http://", "https://")),
    }
    problem = next(filter(problems.get, problems), None)
    if problem:
        raise WeatherError(
            f"{problem}. Get a url and a key at {HOW_TO}. Put them in ~/.cdsapirc, or in the variables CDSAPI_URL and "
            "CDSAPI_KEY. With no account, use ",
            Phrase("--at in place of --lat and --lon", "the key weather.place", "a place"),
            ".",
        )
    silent = {f"{level}_callback": lambda *_, **__: None for level in ("info", "warning", "error", "debug")}
    verify = settings.get("verify") != "0"
    return cdsapi.Client(
        url, key, quiet=True, verify=verify, progress=False, retry_max=1, wait_until_complete=False, **silent
    )


def _rc_settings() -> dict[str, str]:
    """The lines of .cdsapirc. cdsapi's own reader misses the first after a byte-order mark, and all in UTF-16."""
    path = Path(os.environ.get("CDSAPI_RC") or Path.home() / ".cdsapirc")
    lines = decode(path.read_bytes(), path.name)[0].splitlines() if path.is_file() else []
    return {name.strip(): value.strip().strip("\"'") for name, _, value in (line.partition(":") for line in lines)}
