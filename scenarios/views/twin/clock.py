"""Times as the plant's own clock shows them."""

from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

import numpy as np
import xarray as xr

from weather.fetching import time_now
from weather.tables import zone_of

from ...definition.scenario import Scenario


@dataclass(frozen=True)
class Clock:
    zone: tzinfo = UTC
    #: False if the zone is UTC only for want of a better one.
    is_known: bool = False

    @property
    def name(self) -> str:
        return str(self.zone)

    def local(self, time: np.datetime64) -> datetime:
        return datetime.fromtimestamp(int(time.astype("datetime64[s]").astype(np.int64)), self.zone)

    def stamp(self, time: np.datetime64) -> str:
        return f"{self.local(time):%Y-%m-%d %H:%M}"

    def told(self, time: np.datetime64) -> str:
        """The time with its zone and UTC offset, which is unambiguous even when daylight saving ends."""
        offset = f"{self.local(time):%z}"
        zone = self.name if "/" not in self.name else f"{self.name}, UTC{offset[:3]}:{offset[3:5]}"
        return f"{self.stamp(time)} ({zone})"


def present_time(zone_name: str) -> str:
    """The present date and time, in the zone of a `Clock`'s name."""
    return Clock(zone_of(zone_name) or UTC).told(time_now())


def clock_of(scenario: Scenario, weather: xr.Dataset | None) -> Clock:
    """The plant's time zone: order.time_zone, or else that of the place, the log or the weather, if it is not UTC."""
    own = zone_of(scenario.order.time_zone or "?")
    if own:
        return Clock(own, True)
    of_place = None if weather is None else weather.attrs.get("time_zone")
    zones = (zone_of(str(each)) for each in (of_place, scenario.telemetry.time_zone, scenario.weather.time_zone))
    return next((Clock(zone, True) for zone in zones if zone and zone != UTC), Clock())
