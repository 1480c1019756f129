from pathlib import Path

import numpy as np
import pytest

import sim
from weather.dataset import assemble

ROOT = Path(__file__).parents[1]
START = np.datetime64("2020-01-01T00:00:00")
QUICK = ("--json", "--no-bridge", "--no-findings")


def shared(name):
    """A reference file that is kept outside the project."""
    if not (folder := ROOT.parent / "shared").is_dir():
        pytest.skip("the folder of reference files is absent")
    return folder / name


def even_weather(
    wind, lwc=0.3, *, hours=None, temperature=10.0, density=1.0, fraction=None, heights=(10, 3000), **more
):
    """Weather from lists over time, which are the same at all heights, or from arrays on (time, height)."""
    count = len(wind)
    hours = np.arange(count) if hours is None else np.asarray(hours)

    def field(values):
        values = np.asarray(values, float)
        return np.array(np.broadcast_to(values[:, None] if values.ndim == 1 else values, (count, len(heights))))

    fields = {
        "wind_speed_m_s": field(wind),
        "lwc_g_m3": field(lwc),
        "cloud_fraction": field(np.asarray(lwc) > 0 if fraction is None else fraction),
        "temperature_c": field(temperature),
        "air_density_kg_m3": field(density),
    } | {name: field(values) for name, values in more.items()}
    return assemble(START + np.round(hours * 3600).astype("timedelta64[s]"), np.array(heights), fields, "a test", [])


def only(*effects):
    """Overrides that leave just these effects on."""
    return {f"effects.{name}": name in effects for name in vars(sim.Effects())}


def event_list(result):
    """Events as (hours from the start, event, cause)."""
    hours = (result.events["time"].to_numpy() - START) / np.timedelta64(1, "h")
    return list(zip(hours.round(6).tolist(), result.events["event"], result.events["cause"], strict=True))
