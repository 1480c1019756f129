"""Getting the pieces of a plan through cdsapi, with the user's own key."""

from collections.abc import Callable, Iterable
from pathlib import Path

from airhes_base.arguments import checked
from airhes_base.messages import Phrase

from ...dataset import WeatherError
from ..open_meteo.client import log
from . import account
from .job_queue import Job, TooLargeError, check_whole
from .requests import Plan, default_cache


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
    """Download the ERA5 that a run needs, and give its files. What the cache has is not asked for again."""
    plan = Plan(latitude_deg, longitude_deg, list(years), elevation_m, step_h, Path(cache or default_cache()))
    _set_damaged_aside(plan)
    waiting = plan.lacking()
    if waiting:
        client = account.client()
        log.info(plan.outlook())
        plan.folder.mkdir(parents=True, exist_ok=True)
        days = sum(len(piece.days) for piece in waiting)
        refused_days = dict[str, int]()
        while waiting:
            piece = waiting.pop(0)
            try:
                if len(piece.days) >= refused_days.get(piece.part, 99) and not (plan.folder / piece.ticket).exists():
                    raise TooLargeError
                Job(client, plan, piece).finish()
            except TooLargeError:
                if len(piece.days) == 1:
                    raise WeatherError(
                        "the Climate Data Store refuses even one day as too large. Try ",
                        Phrase("--step 3", "step_h=3", "a step of 3 h"),
                        ".",
                    ) from None
                refused_days[piece.part] = min(len(piece.days), refused_days.get(piece.part, 99))
                waiting[:0] = piece.split(2)
            if progress:
                progress(1 - sum(len(each.days) for each in waiting) / days)
    return [plan.folder / piece.file for piece in plan.cached()]


def _set_damaged_aside(plan: Plan) -> None:
    """A piece that can no longer be read is then lacking, and so is fetched again."""
    for piece in plan.cached():
        path = plan.folder / piece.file
        try:
            check_whole(path, plan, piece)
        except WeatherError:
            aside = path.replace(path.with_suffix(".damaged"))
            log.warning("%s is damaged, so it is fetched again. The old file is now %s.", path, aside.name)
