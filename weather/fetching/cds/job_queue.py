"""Sees one request through the queue of the Climate Data Store: submits it, waits, retries and downloads."""

import re
from pathlib import Path
from time import sleep
from typing import Any

import numpy as np

from ...dataset import WeatherError
from ...netcdf import replacing
from ...options import Source
from ...reading.files import unpacked
from ...reading.gridded.grid import Grid
from ...reading.gridded.opening import opened
from ..open_meteo.client import log
from .account import HOW_TO
from .requests import Chunk, DownloadPlan, duration_words

#: The waits before each further try after a fault, and after a rejection for a full queue.
_RETRY_WAITS_S = (2, 6, 20, 60, 180)
_FULL_WAITS_S = (60, 120, 300, *[600] * 18)
#: The longest wait between two polls, and the time after which an unchanged state is told again.
_POLL_S = 30
_TELL_S = 600
_UNDER_WAY = {"accepted": "waits in the queue", "running": "is being worked on"}
_FULL = re.compile(r"(?i)temporarily limited|queued requests|queue is full|too many (queued|requests)")


class TooLargeError(Exception):
    """The store refuses a request for its size, so the chunk must be split."""


class Job:
    """The store's work on one chunk. It is never given up while it may still end.

    From its submission on, its id is in a file in the cache, so a later command can resume it.
    """

    def __init__(self, client: Any, plan: DownloadPlan, chunk: Chunk) -> None:
        self.client = client
        self.plan = plan
        self.chunk = chunk
        self.job_file = plan.folder / chunk.job_file
        self.name = f"The request for the {chunk.part} of {chunk.days[0]} to {chunk.days[-1]}"
        self._remote: Any = None
        self._waits = list(_RETRY_WAITS_S)
        self._full_waits = list(_FULL_WAITS_S)
        self._status = ""
        self._downloads = 0
        self._waited_s = 0.0
        self._told_s = 0.0

    def finish(self) -> None:
        """Wait until the chunk is in the cache."""
        while True:
            try:
                if self._poll():
                    return
                wait_s = min(1 + self._waited_s / 4, _POLL_S)
            except Exception as error:  # From cdsapi, requests or the check.
                if isinstance(error, OSError) and error.filename:
                    raise
                wait_s = self._retry_wait_s(error)
            sleep(wait_s)
            self._waited_s += wait_s

    def _poll(self) -> bool:
        """Ask for the job's state, and download it if it has ended. Returns whether the chunk is in the cache."""
        self._remote = self._remote or self._resumed() or self._submitted()
        before = self._status
        self._status = self._remote.status
        if self._status in _UNDER_WAY:
            self._waits = list(_RETRY_WAITS_S)  # Faults that are hours apart do not add up.
            if self._status != before or self._waited_s - self._told_s >= _TELL_S:
                so_far = f", after {duration_words(self._waited_s)}" if self._waited_s >= 60 else ""
                log.info("%s %s%s (job %s).", self.name, _UNDER_WAY[self._status], so_far, self._remote.request_id)
                self._told_s = self._waited_s
            return False
        self._downloads += 1
        with replacing(self.plan.folder / self.chunk.file) as draft:
            self._remote.download(str(draft))  # For a job that failed, this raises with the reason.
            check_whole(draft, self.plan, self.chunk)
        self._forget()
        return True

    def _resumed(self) -> Any:
        known = self.job_file.read_text("ascii", "replace").strip() if self.job_file.exists() else ""
        return self.client.client.get_remote(known) if re.fullmatch(r"[\w-]+", known) else None

    def _submitted(self) -> Any:
        remote = self.client.retrieve(self.chunk.dataset, self.plan.request(self.chunk))
        with replacing(self.job_file) as draft:
            draft.write_text(remote.request_id, "utf-8")
        return remote

    def _forget(self) -> None:
        self.job_file.unlink(missing_ok=True)
        self._remote = None
        self._status = ""
        self._downloads = 0

    def _retry_wait_s(self, error: Exception) -> float:
        """The wait before the next try. It raises if there is to be none."""
        reason = " ".join(str(error).replace(self.client.key, "[key]").split())[:400]
        code = getattr(getattr(error, "response", None), "status_code", None)
        is_gone = self.job_file.exists() and code in (403, 404, 410)  # It has expired, or is another account's.
        is_damaged = isinstance(error, WeatherError)
        has_failed = self._status not in ("", "successful", *_UNDER_WAY)
        if is_gone or is_damaged or has_failed or self._downloads > len(_RETRY_WAITS_S):
            self._forget()
        is_full = bool(_FULL.search(reason))
        if is_full and self._full_waits:
            wait_s = self._full_waits.pop(0)
            log.info("%s meets a full queue. Trying again in %s.", self.name, duration_words(wait_s))
            return wait_s
        if re.search(r"(?i)too (large|big)|cost limits?", reason) or code == 413:
            raise TooLargeError from None
        if re.search(r"(?i)licen[cs]e|terms of use|policies", reason):
            raise WeatherError(
                "the licence of this dataset is not accepted yet. Sign in, and accept it at the foot of "
                f"https://cds.climate.copernicus.eu/datasets/{self.chunk.dataset}?tab=download. Then run this again."
            ) from None
        if code == 401:
            raise WeatherError(
                f"the Climate Data Store does not accept the key. Copy it again from {HOW_TO}."
            ) from None
        is_refused = code in range(400, 500) and code not in (408, 429) and not is_gone
        if is_full or is_refused or not self._waits:
            kept = ", and so is this request's place in the queue" if self.job_file.exists() else ""
            raise WeatherError(
                f"the Climate Data Store did not give {self.chunk.days[0]} to {self.chunk.days[-1]}: {reason}. "
                f"What came so far is kept{kept}, so run this again later to go on."
            ) from None
        return self._waits.pop(0)


def check_whole(path: Path, plan: DownloadPlan, chunk: Chunk) -> None:
    """Refuse a download that cannot be opened, or that lacks some of the chunk's times."""
    samples = len(chunk.days) * 24 // plan.step_h
    for member, kind in unpacked([path]):
        with opened(member, kind) as datasets:
            stamps = Grid(datasets[0], path.name, Source()).clock.time
        if stamps is None or len(np.unique(stamps)) != samples:
            raise WeatherError("the file that came lacks some of its times")
