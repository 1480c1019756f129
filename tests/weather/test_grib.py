"""Forecast files, with the kinds of level that NCEP's inventory of GFS lists."""

import numpy as np
import pytest

import weather
from tests.weather import gridded
from tests.weather.test_grid_variables import columns
from tests.weather.test_gridded import read
from weather.reading.column import Used

#: Category and number in GRIB2's tables.
CODES = {
    "TMP": (0, 0), "CLMR": (1, 22), "UGRD": (2, 2), "VGRD": (2, 3), "PRES": (3, 0), "HGT": (3, 5), "TCDC": (6, 1),
    "LCDC": (6, 3), "VIS": (19, 0),
}  # fmt: skip
SURFACE, MAX_WIND, TROPOPAUSE, ATMOSPHERE, ISOBARIC, ABOVE_SEA, ABOVE_GROUND = 1, 6, 7, 10, 100, 102, 103
SIGMA, HYBRID, LOW_CLOUD, CEILING, BOUNDARY_LAYER = 104, 105, 214, 215, 220


def write(path, fields, hours=(0,), **more):
    import eccodes

    grid = {"Ni": 3, "Nj": 3, "iDirectionIncrementInDegrees": 0.25, "jDirectionIncrementInDegrees": 0.25}
    for name, values in (("latitude", gridded.LATITUDES), ("longitude", gridded.LONGITUDES % 360)):
        grid |= {f"{name}OfFirstGridPointInDegrees": values[0], f"{name}OfLastGridPointInDegrees": values[-1]}
    message = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
    eccodes.codes_set_key_vals(message, (more or {"centre": 7}) | grid | {"dataDate": 20200101, "dataTime": 0})
    with path.open("ab") as file:
        for hour in hours:
            for name, kind, level, value in fields:
                keys = dict(zip(("parameterCategory", "parameterNumber"), CODES[name], strict=True))
                keys |= {"typeOfFirstFixedSurface": kind, "scaleFactorOfFirstFixedSurface": 0}
                keys |= {"scaledValueOfFirstFixedSurface": level, "forecastTime": hour}
                eccodes.codes_set_key_vals(message, keys)
                eccodes.codes_set_values(message, np.full(9, float(value)))
                eccodes.codes_write(message, file)
    eccodes.codes_release(message)
    return path


def wind(kind, level, speed):
    return [("UGRD", kind, level, 0.6 * speed), ("VGRD", kind, level, 0.8 * speed)]


def pressure_levels():
    """10 m/s, and 0.2 g/kg, which as in GFS stops below the top."""
    for pa in (100000, 92500, 85000, 70000, 50000, 1000, 40):
        altitude = gridded.altitude_m(pa)
        yield from [*wind(ISOBARIC, pa, 10), ("HGT", ISOBARIC, pa, altitude)]
        yield ("TMP", ISOBARIC, pa, max(288.15 - 0.0065 * altitude, 216))
        yield from [("CLMR", ISOBARIC, pa, 2e-4), ("TCDC", ISOBARIC, pa, 50)] * (pa > 5000)


NEAR_GROUND = [
    *(field for height in (10, 20, 50, 80) for field in wind(ABOVE_GROUND, height, 4 + height / 20)),
    *[("HGT", SURFACE, 0, 300), ("TMP", SURFACE, 0, 320), ("TMP", ABOVE_GROUND, 2, 285), ("VIS", SURFACE, 0, 9000)],
    *[("TMP", ABOVE_GROUND, 80, 250), ("PRES", ABOVE_GROUND, 80, 90000), ("PRES", SURFACE, 0, 97770)],
    *[("TCDC", ATMOSPHERE, 0, 90), ("LCDC", LOW_CLOUD, 0, 20), ("HGT", CEILING, 0, 2000)],
]
ELSEWHERE = [
    *(field for kind in (MAX_WIND, TROPOPAUSE, BOUNDARY_LAYER, SIGMA) for field in wind(kind, 0, 60)),
    *(
        (name, kind, 0, value)
        for kind in (MAX_WIND, TROPOPAUSE)
        for name, value in (("HGT", 8000), ("TMP", 220), ("PRES", 25000))
    ),
    ("CLMR", HYBRID, 1, 1e-3),
]


def test_other_kinds_of_level_do_not_hide_the_pressure_levels(tmp_path):
    above_sea = [field for altitude in (1829, 2743, 3658) for field in wind(ABOVE_SEA, altitude, 40)]
    file = write(tmp_path / "gfs", [*ELSEWHERE, *above_sea, *NEAR_GROUND, *pressure_levels()], hours=(0, 3))
    record = read([file])
    air = gridded.atmosphere(gridded.TIME[:1], 300 + 900)
    for name, expected in (
        ("wind_speed_m_s", 10),
        ("lwc_g_m3", 0.2 * air["density"].item()),
        ("temperature_c", air["t"].item() - 273.15),
        ("cloud_fraction", 0.5),
    ):
        assert weather.at_height(record, name, 900) == pytest.approx([expected] * 2, rel=0.002), name
    assert weather.at_height(record, "wind_speed_m_s", 10) == pytest.approx(4.5, rel=0.002)
    assert (record.attrs["elevation_m"], weather.warnings(record)) == (300, [])


def test_without_a_profile_each_wind_keeps_its_own_height(tmp_path):
    found = columns(write(tmp_path / "gfs", ELSEWHERE + NEAR_GROUND))
    surface = [(role, values.item()) for column in found for role, values in column.surface.items()]
    directions = [value for role, value in surface if role == "direction"]
    assert directions == pytest.approx([180 + np.degrees(np.arctan(3 / 4))] * 3)
    surface = [(role, value) for role, value in surface if role != "direction"]
    assert not any(column.profile or column.warnings for column in found)
    expected = {"u10": 2.7, "v10": 3.6, "wind@20": 5, "wind@80": 8, "wind@50": 6.5, "ground": 300}
    expected |= {"temperature": 11.85, "pressure": 97770, "visibility": 9000, "cloud_fraction": 0.2}
    assert len(surface) == len(expected) and dict(surface) == pytest.approx(expected, rel=1e-4)
    used = {each for column in found for each in column.used}
    assert {Used("u (tropopause)"), Used("t (surface)"), Used("lcc", "cloud_fraction", "%")} < used


def test_winds_above_the_sea_are_a_profile_where_there_is_no_other(tmp_path):
    fields = [field for altitude in (1829, 2743) for field in wind(ABOVE_SEA, altitude, altitude / 100)]
    record = read([write(tmp_path / "gfs", [*fields, ("HGT", SURFACE, 0, 300), *ELSEWHERE])])
    assert weather.at_height(record, "wind_speed_m_s", 2000) == pytest.approx(23, rel=1e-4)


def test_preliminary_grib_is_named(tmp_path):
    fields = [field for pa in (92500, 85000) for field in wind(ISOBARIC, pa, 10)]
    for hour, version in ((0, "0001"), (1, "0005")):
        keys = {"setLocalDefinition": 1, "grib2LocalSectionNumber": 1, "experimentVersionNumber": version}
        file = write(tmp_path / "era5", fields, [hour], **keys)
    assert "preliminary from 2020-01-01 01:00Z, in 1 of" in read([file]).attrs["assumptions"]
