"""Any source of weather, as one xarray Dataset on time and height. Knows nothing about plants."""

from .form import WeatherError, assumptions, at_height, check_form
from .synthetic import Climate, generate
from .timeline import durations_s

__all__ = ["Climate", "WeatherError", "assumptions", "at_height", "check_form", "durations_s", "generate"]
