from .api.campaign import campaign as campaign
from .api.closed_form import corrected_water_m3_per_h as corrected_water_m3_per_h
from .api.nets import nets as nets
from .api.parts import parts as parts
from .api.runs import assess as assess, plan as plan, validate as validate
from .api.sensitivity import sensitivity as sensitivity
from .api.studies import (
    compare as compare,
    ensemble as ensemble,
    optimize as optimize,
    site_map as site_map,
    sweep as sweep,
)
from .api.twin import calibrate as calibrate, forecast as forecast, monitor as monitor
from .compute.runner import Compute as Compute
from .definition.loading import load as load, presets as presets
from .definition.scenario import Scenario as Scenario
from .errors import ScenarioError as ScenarioError
from .results import Assessment as Assessment, Study as Study
