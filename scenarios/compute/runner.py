"""Runs the cases of a study in batches: it skips those that the checkpoint has, and chooses where the rest run."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import xarray as xr
from loky import cpu_count

from airhes_base.arguments import checked

from ..errors import ScenarioError
from .checkpoint import RESULTS_REVISION, Checkpoint, fingerprint
from .pools import Attempt, Cases, Cluster, Finished, Processes, Work, attempt

MAX_CASES = 1_000_000
#: Starting other processes takes about a second, so less work than this is done here.
_WORTH_SHARING_S = 2.5
#: The first case also pays for imports, so its time alone is trusted only if it foretells more work than this.
_SURELY_LONG_S = 20


@checked(ScenarioError)
@dataclass(frozen=True, kw_only=True)
class Compute:
    """Where a study runs. Pass it to a study as `compute=`. The results do not depend on it.

    Parameters
    ----------
    workers
        The number of processes. By default all cores, unless the work is too small to be worth sharing.
    scheduler
        The address of a Dask scheduler, as `tcp://HOST:8786`, to use in place of this machine's cores.
    checkpoint
        A file in which finished cases are kept, so that a study that was stopped goes on where it was.
    progress
        Is told the share that is done, from 0 to 1.

    Examples
    --------
    >>> compute = airhes.Compute(workers=2, checkpoint="cases.jsonl")
    >>> study = airhes.sweep(airhes.load("pilot-sized"), {"plant.area_m2": [100, 200]}, compute=compute)
    """

    workers: int | None = None
    scheduler: str | None = None
    checkpoint: str | Path | None = None
    progress: Callable[[float], None] | None = None


@dataclass(frozen=True)
class Failure:
    """A case that gave no result: its label, and why."""

    case: str
    error: str


class Runner:
    """A context in which batches of cases run. `shared` is weather that is sent to each worker once."""

    def __init__(self, compute: Compute | None, shared: xr.Dataset | None = None) -> None:
        self.compute = compute or Compute()
        self.shared = shared
        if self.compute.workers is not None and not 1 <= self.compute.workers <= 4096:
            raise ScenarioError(f"--workers is {self.compute.workers}, but it must be from 1 to 4096.")
        self._checkpoint = Checkpoint(Path(self.compute.checkpoint) if self.compute.checkpoint else None)
        self._stored = set(self._checkpoint.results)
        self._shared_hash = fingerprint(shared) if self.compute.checkpoint else ""
        self._pool: Processes | Cluster | None = None
        self._spent_s = 0.0
        #: How many cases came from the checkpoint.
        self.resumed = 0

    def __enter__(self) -> Runner:
        if self.compute.scheduler:
            self._pool = Cluster(self.compute.scheduler, self.shared)
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.close()

    def run(self, work: Work, arguments: Sequence[tuple], span: tuple[float, float] = (0, 1)) -> list[Attempt]:
        """The outcome of each case, in order. `span` is the part of the whole study that this batch is."""
        hashes = [fingerprint(RESULTS_REVISION, work.__name__, self._shared_hash, each) for each in arguments]
        results = self._checkpoint.results
        errors: dict[str, str] = {}
        self.resumed += len(self._stored.intersection(hashes))
        self._stored.difference_update(hashes)
        cases = {case: each for case, each in zip(hashes, arguments, strict=True) if case not in results}
        for done, (case, (result, error)) in enumerate(self._finish(work, cases), 1):
            if error is None:
                self._checkpoint.add(case, result)
            else:
                errors[case] = error
            if self.compute.progress:
                self.compute.progress(span[0] + (span[1] - span[0]) * done / len(cases))
        return [Attempt(results.get(case), errors.get(case)) for case in hashes]

    def _finish(self, work: Work, cases: Cases) -> Iterator[Finished]:
        """Run cases in this process until their timing shows that workers would pay, and the rest on those."""
        left = dict(cases)
        workers = self.compute.workers or cpu_count()
        quickest_s = None
        while left and not self._pool:
            ahead_s = (quickest_s or 0) * len(left)
            done = len(cases) - len(left)
            is_timed = done > 1 or ahead_s > _SURELY_LONG_S
            is_large = is_timed and len(left) > 1 and ahead_s + self._spent_s > _WORTH_SHARING_S
            if workers > 1 and (self.compute.workers or is_large):
                self._pool = Processes(workers, self.shared)
                break
            case = next(iter(left))
            start = time.perf_counter()
            outcome = attempt(work, self.shared, left.pop(case))
            took_s = time.perf_counter() - start
            self._spent_s += took_s
            quickest_s = min(took_s, quickest_s or took_s)
            yield case, outcome
        if left and self._pool:
            yield from self._pool.run(work, left)


def check_count(count: float, what: str) -> None:
    """Refuse a study of no cases, or of too many. `what` names them, as "members"."""
    if not 1 <= count <= MAX_CASES:
        raise ScenarioError(f"{count:,.0f} {what} were asked for. A study takes from 1 to {MAX_CASES:,} cases.")


def failures(labels: Sequence[str], outcomes: Sequence[Attempt]) -> list[Failure]:
    """The cases that failed. If all did, there is no study, and the first reason is raised."""
    failed = [Failure(label, each.error) for label, each in zip(labels, outcomes, strict=True) if each.error]
    if len(failed) == len(outcomes):
        raise ScenarioError(f"every case failed. The first, {failed[0].case}: ", failed[0].error)
    return failed
