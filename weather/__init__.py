"""Any source of weather, as one xarray Dataset on time and height. Knows nothing about plants."""

from .fetching.download import fetch
from .form import WeatherError, assumptions, at_height, check_form, warnings
from .reading.options import Estimate, Source
from .reading.reader import read
from .site import save_site
from .statistics.description import describe
from .statistics.fitting import Fit, fit
from .sun import with_sun
from .synthetic import Climate, generate
from .timeline import durations_s

__all__ = [
    "Climate",
    "Estimate",
    "Fit",
    "Source",
    "WeatherError",
    "assumptions",
    "at_height",
    "check_form",
    "describe",
    "durations_s",
    "fetch",
    "fit",
    "generate",
    "read",
    "save_site",
    "warnings",
    "with_sun",
]
