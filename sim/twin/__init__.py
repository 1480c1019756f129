"""The digital twin: the engine, kept in step with a real plant's log.

`reading` turns a log into `Telemetry`. `replay` runs the model beside it, and gives measured and expected figures by
*cell*, an interval of an hour or more. `fitting` calibrates on those cells, and the detectors in `watch` raise alerts
from them. `monitor` does this piece by piece as a log grows, and keeps its state in a `store`.
`collector` reads the log of a fog collector in the same way, as the catch in each interval.

For a forecast, `limit_exceedance` finds when each member has the plant past a limit, `order` turns that into the
operator's order, and `forecast_spread` gives the ranges.
"""

from .collector import CollectorLog, read_collector
from .fitting import Estimate, Parameter, fit
from .forecast_gaps import dry_where_unknown, with_blank_cloud
from .forecast_spread import DOWN_CHANCE, Advice, Range, advice, chance_down, daily_figures, down_spells, ranges
from .incremental_reading import Bookmark, read_new_rows
from .limit_exceedance import OVERLOAD, UNKNOWN, WAITING, Prospect, Spell, prospect
from .log_revisions import Origin, Revision
from .monitor import Monitor
from .onboard import has_weather, onboard_weather, overlaid
from .order import Limit, Order, OrderRules, decide, known_limit
from .reading import LogFormat, LogSource, read_telemetry
from .replay import Replay
from .store import STORE_FILE, Store, opened_store
from .telemetry import Columns, Telemetry, take
from .watch.alerts import MEASURES, Alert, Limits
from .watch.watch import Watch, is_impossible
from .weather_archive import WeatherSource
