"""A twin's state and forecast that are current by the real clock. The log is simulated."""

import numpy as np
import pandas as pd

import scenarios
from scenarios.jobs.twin.example import with_noise
from tests.helpers import even_weather

#: The log has this many hours up to now, and one day more that a test may add.
_PAST_H = 120


class WatchedPlant:
    def __init__(self, folder):
        self.state = folder / "state"
        self.ahead = folder / "ahead.csv"
        self._scenario = scenarios.load(folder / "plant.toml")
        self._now = pd.Timestamp.now("UTC").tz_localize(None).floor("h")
        wind = 6 + np.sin(np.arange(_PAST_H + 24))
        steady = self._scenario.changed({"effects.outages": False})
        log = with_noise(steady.simulate(even_weather(wind)).series, seed=1, water_pct=3)
        log.index = pd.date_range(self._now - pd.Timedelta(hours=_PAST_H), periods=len(log), freq="h", name="time")
        self._log = log[["water_m3_per_h"]].assign(wind_speed_m_s=wind, lwc_g_m3=0.3)
        scenarios.monitor(self._scenario, self._log[:_PAST_H], state=self.state)
        self.write_forecast()

    def write_forecast(self, storm_from_h=np.inf, header="time,wind_m_s,lwc", start=None):
        times = pd.date_range(start or self._now, periods=60, freq="h")
        rows = [f"{time},{30 if hour >= storm_from_h else 6 + hour % 3},0.2" for hour, time in enumerate(times)]
        draft = self.ahead.with_suffix(".new")
        draft.write_text("\n".join([header, *rows]))
        draft.replace(self.ahead)

    def log_a_dry_day(self):
        log = self._log.copy()
        log.iloc[_PAST_H:, 0] = 0.0
        scenarios.monitor(self._scenario, log, state=self.state)
