"""Any source of weather, as one xarray Dataset on time and height. Knows nothing about plants."""

from .form import WeatherError, assumptions, at_height, check_form, warnings
from .reading.options import Estimate, Source
from .reading.reader import read
from .site import save_site
from .synthetic import Climate, generate
from .timeline import durations_s

__all__ = [
    "Climate",
    "Estimate",
    "Source",
    "WeatherError",
    "assumptions",
    "at_height",
    "check_form",
    "durations_s",
    "generate",
    "read",
    "save_site",
    "warnings",
]
