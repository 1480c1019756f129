"""What a weather record lacks, estimated from physics.

Few records hold the wind and the cloud water at the height of a plant. Each file here is one way to estimate such a
quantity from what a record does hold. Its functions take arrays and give arrays, and know nothing of files.

=======================  ================================  ===========================================
File                     Estimates                         From
=======================  ================================  ===========================================
`wind_profile`           wind at any height                winds near the ground
`air_profile`            temperature and density aloft     temperature and pressure on the ground
`humidity`               relative humidity and dew point   each other, or specific humidity
`fog_from_visibility`    water in fog                      visibility
`fog_from_humidity`      chance of fog or cloud            relative humidity
`cloud_from_ceiling`     cloud water by height             the cloud's base, and its top if known
`cloud_from_fraction`    water inside cloud                a model's cloud fraction, and temperature
`fog_on_hill`            fog on a hill                     the air at its foot, and its temperature
=======================  ================================  ===========================================

To add an estimate:

1. Write its physics in a new file here, and import it below.
2. Give each constant that it assumes a key, with an uncertainty range, in `weather.Estimate` (`weather/options.py`).
   Describe it in that class's docstring, and rewrite the manual's list of keys with ``python -m tests.keys_page``.
3. Give it a row in `methods.py`: its code, its words, its keys, and how far its water may be off.
4. Apply it where the reader chooses among estimates: `weather/reading/cloud_water.py` for fog and cloud, and
   `weather/reading/surface.py` for wind and air. Record that with `joined.add_estimate(METHOD, keys)`.
   No key selects an estimate: the reader takes the best evidence that the files hold. So a new one needs its place in
   that order. For fog on the ground, the order is in `_ground_fog`, whose callers record the method that it returns.

Reports then mark their figures as estimates, and Monte Carlo studies draw the new keys, with no more code.
"""

from .air_profile import air_aloft
from .cloud_from_ceiling import adiabatic_layer, layer_with_top
from .cloud_from_fraction import in_cloud_lwc_g_m3
from .fog_from_humidity import fog_chance
from .fog_from_visibility import fog_lwc_g_m3
from .fog_on_hill import chance_under_top, diluted_lwc_g_m3, inversion_gate, lifted_air
from .humidity import dew_point_from_humidity, humidity_from_dew_point, humidity_from_specific
from .methods import METHODS, SHEAR_KEYS, WIND_FROM_SURFACE, Method
from .wind_profile import wind_aloft_m_s, wind_share_under_level
