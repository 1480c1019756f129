"""Weather from services: Open-Meteo for any place, past and forecast, and ERA5 from the Climate Data Store."""

from .cds.requests import DownloadPlan, default_cache
from .open_meteo.archive import FIRST_DAY, past_reading
from .open_meteo.forecast import live_forecast, time_now
from .open_meteo.geocoding import Location, locate
