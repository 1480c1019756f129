"""The physics and costs of each plant at one instant, and its closed form for a design climate.

Everything here is a pure function on numbers or NumPy arrays. There is no clock and no file: `sim` adds time.

================== ==========================================================================================
Module             What it holds
================== ==========================================================================================
``airhes``         The cloud-water plant with the hardware and prices of Kazantsev's paper
``practical``      The same plant with parts that could be bought. Its cost items are in ``practical.costs``
``net``            Fog nets that stand on the ground
``pilot_unit``     Baibikov's pilot unit of 27 kW, and its energy store
``aerial_turbine`` Two wind turbines under a blimp
``solar_balloon``  A mirrored balloon that concentrates sunlight
``collectors``     Drag, lift and collection efficiency of each mesh
``tether``         Sag and creep of the tether
``wind``           The Weibull distribution, and the wind across a net
``tank``           The water balance of a storage tank, and the reliability of supply
``money``          Levelised cost and payback
``alternatives``   The cost of trucked and of desalinated water
================== ==========================================================================================

Examples
--------
>>> import airhes_model
>>> spec = airhes_model.Spec(plant=airhes_model.Plant(area_m2=200.0))
>>> design = airhes_model.closed_form(spec)
>>> litres_per_day = 24_000 * design.water_m3_per_h
"""

import lazy_loader

# The stub beside this file lists the public names. Each is imported when first used, so that `--help` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
