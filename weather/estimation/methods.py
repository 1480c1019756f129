"""The table of estimates: a row for each way in which a quantity is estimated.

A record stores the codes of the rows that made it. The ranges come from the comparisons with real records that the
manual's page on validation prints.
"""

from collections.abc import Set
from dataclasses import dataclass
from typing import Literal

#: Keys of `weather.Estimate`, by the physics in which they act.
SHEAR_KEYS = frozenset({"shear_exponent", "shear_top_m"})
LAYER_KEYS = frozenset({"cloud_thickness_m", "adiabatic_fraction"})
VISIBILITY_KEYS = frozenset({"fog_visibility_m", "least_visibility_m", "visibility_water_factor"})
FOG_CHANCE_KEYS = frozenset({"fog_onset_pct", "fog_exponent"})
HUMIDITY_KEYS = FOG_CHANCE_KEYS | {"fog_lwc_g_m3"}
LIFTING_KEYS = frozenset({"dilution_depth_m", "hill_water_factor"})
HILL_KEYS = LIFTING_KEYS | {"inversion_warming_c", "lifted_share", "shear_exponent"}


@dataclass(frozen=True)
class Method:
    """One way to estimate one quantity."""

    #: Files store it, so it never changes.
    code: str
    quantity: Literal["wind", "cloud_water", "sunlight"]
    #: For people. It completes "Every figure here is an estimate: ...".
    words: str
    #: The keys of `weather.Estimate` that may act in it.
    keys: Set[str] = frozenset()
    #: For cloud water: the lowest and the highest ratio of the real water to the estimated.
    water_range: tuple[float, float] | None = None


#: Every method, by its code.
METHODS: dict[str, Method] = {}


def _listed(method: Method) -> Method:
    METHODS[method.code] = method
    return method


WIND_FROM_SURFACE = _listed(
    Method("wind_from_surface", "wind", "wind aloft is estimated from the surface wind", SHEAR_KEYS)
)
WIND_FROM_MAST = _listed(
    Method("wind_from_mast", "wind", "wind at the plant is estimated from other heights", SHEAR_KEYS)
)
CLOUD_FROM_CEILING = _listed(
    Method(
        "cloud_from_ceiling",
        "cloud_water",
        "cloud water is estimated from the cloud base",
        keys=LAYER_KEYS | VISIBILITY_KEYS | {"ceiling_cover_pct", "dilution_depth_m"},
        water_range=(0.2, 11.0),
    )
)
CLOUD_FROM_GROUND_FOG = _listed(
    Method(
        "cloud_from_ground_fog",
        "cloud_water",
        "cloud water is estimated from that near the ground",
        keys=LAYER_KEYS,
        water_range=(0.2, 11.0),
    )
)
FOG_FROM_VISIBILITY = _listed(
    Method(
        "fog_from_visibility",
        "cloud_water",
        "cloud water is estimated from visibility",
        keys=LAYER_KEYS | VISIBILITY_KEYS,
        water_range=(0.5, 6.0),
    )
)
FOG_FROM_HUMIDITY = _listed(
    Method(
        "fog_from_humidity",
        "cloud_water",
        "cloud water is estimated from humidity",
        keys=LAYER_KEYS | HUMIDITY_KEYS,
        water_range=(0.09, 4.0),
    )
)
CLOUD_FROM_HUMIDITY_ALOFT = _listed(
    Method(
        "cloud_from_humidity_aloft",
        "cloud_water",
        "cloud water is estimated from humidity aloft",
        keys=FOG_CHANCE_KEYS | {"in_cloud_lwc_g_m3"},
        water_range=(0.5, 5.0),
    )
)
CLOUD_FROM_FRACTION = _listed(
    Method(
        "cloud_from_fraction",
        "cloud_water",
        "cloud water is estimated from the cloud fraction",
        keys=frozenset({"in_cloud_lwc_g_m3"}),
        water_range=(0.5, 2.0),
    )
)
FOG_FROM_LIFTING = _listed(
    Method(
        "fog_from_lifting",
        "cloud_water",
        "fog on the hill is estimated from the air at its foot",
        keys=LIFTING_KEYS | {"inversion_warming_c", "cloud_thickness_m"},
        water_range=(0.24, 3.0),
    )
)
FOG_FROM_LIFTING_ALONE = _listed(
    Method(
        "fog_from_lifting_alone",
        "cloud_water",
        "fog on the hill is estimated without its temperature, with little skill",
        keys=LIFTING_KEYS | {"cloud_thickness_m"},
        water_range=(0.1, 5.0),
    )
)
FOG_FROM_LIFTING_AND_LEVELS = _listed(
    Method(
        "fog_from_lifting_and_levels",
        "cloud_water",
        "that fog is mixed with the record's own cloud",
        keys=frozenset({"lifted_share"}),
        water_range=(0.24, 3.0),
    )
)
SUN_FROM_GLOBAL = _listed(Method("sun_from_global", "sunlight", "direct sunlight is estimated from global"))
SUN_FROM_CLOUD = _listed(Method("sun_from_cloud", "sunlight", "direct sunlight is estimated from the cloud"))
