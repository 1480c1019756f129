from .dataset import (
    WeatherError as WeatherError,
    assumptions as assumptions,
    at_height as at_height,
    check_form as check_form,
    warnings as warnings,
)
from .fetching.cds.download import fetch as fetch
from .hill import on_hill as on_hill
from .options import Estimate as Estimate, Source as Source
from .prepared_site import save_site as save_site
from .sources import read as read
from .statistics.description import describe as describe
from .statistics.fitting import Fit as Fit, fit as fit
from .sun import with_sun as with_sun
from .synthetic import Climate as Climate, generate as generate
from .timeline import durations_s as durations_s
