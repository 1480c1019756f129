"""Downloads ERA5 through cdsapi with the user's own key, a chunk at a time."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path

from airhes_base.arguments import checked
from airhes_base.messages import Phrase

from ...dataset import WeatherError
from ..open_meteo.client import log
from . import account
from .job_queue import Job, TooLargeError, check_whole
from .requests import DownloadPlan, default_cache


@checked(WeatherError)
def fetch(
    latitude_deg: float,
    longitude_deg: float,
    years: Iterable[int],
    *,
    elevation_m: float | None = None,
    step_h: int = 1,
    cache: str | Path | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[Path]:
    """Download the ERA5 that a run needs from the Climate Data Store.

    This needs an account, whose key is in ``~/.cdsapirc`` or in ``CDSAPI_URL`` and ``CDSAPI_KEY``. It can take hours.
    What the cache has is not asked for again, so after a stop the same call goes on where it was.

    Parameters
    ----------
    latitude_deg, longitude_deg : float
        The site, with south and west negative.
    years : iterable of int
        Calendar years, from 1940 on.
    elevation_m : float, optional
        The ground above sea level. On low ground it saves levels; above 2000 m it is needed.
    step_h : int
        Hours between samples: 1, 2, 3, 4 or 6.
    cache : str or Path, optional
        The folder for the files. By default it is in airhes's own cache.
    progress : callable, optional
        Is called with the share that is done, from 0 to 1.

    Returns
    -------
    list of Path
        NetCDF files of the pressure levels and of the ground, to give to `read`.

    Raises
    ------
    WeatherError
        If the key is missing or refused, the licence is not accepted, or the store keeps failing.
    """
    plan = DownloadPlan(latitude_deg, longitude_deg, list(years), elevation_m, step_h, Path(cache or default_cache()))
    _set_damaged_aside(plan)
    waiting = plan.lacking()
    if waiting:
        client = account.client()
        log.info(plan.outlook())
        plan.folder.mkdir(parents=True, exist_ok=True)
        days = sum(len(chunk.days) for chunk in waiting)
        refused_days = dict[str, float]()  # For each part, the fewest days that were too many.
        while waiting:
            chunk = waiting.pop(0)
            try:
                is_under_way = (plan.folder / chunk.job_file).exists()
                if len(chunk.days) >= refused_days.get(chunk.part, math.inf) and not is_under_way:
                    raise TooLargeError
                Job(client, plan, chunk).finish()
            except TooLargeError:
                if len(chunk.days) == 1:
                    raise WeatherError(
                        "the Climate Data Store refuses even one day as too large. Try ",
                        Phrase("--step 3", "step_h=3", "a step of 3 h"),
                        ".",
                    ) from None
                refused_days[chunk.part] = min(len(chunk.days), refused_days.get(chunk.part, math.inf))
                waiting[:0] = chunk.split(2)
            if progress:
                progress(1 - sum(len(each.days) for each in waiting) / days)
    return [plan.folder / chunk.file for chunk in plan.cached()]


def _set_damaged_aside(plan: DownloadPlan) -> None:
    """A chunk that can no longer be read is then lacking, and so is fetched again."""
    for chunk in plan.cached():
        path = plan.folder / chunk.file
        try:
            check_whole(path, plan, chunk)
        except WeatherError:
            aside = path.replace(path.with_suffix(".damaged"))
            log.warning("%s is damaged, so it is fetched again. The old file is now %s.", path, aside.name)
