"""Where cases run: in this process, in others on this machine, or on a Dask cluster. All give the same results."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import loky
import xarray as xr

from airhes_base.name_clashes import OwnFunction
from airhes_base.optional_dependencies import needs_extra

from ..errors import ScenarioError, explain
from .json_data import plain
from .process import own_process

#: A function of a module. It takes the weather that the cases share, if any, and then a case's own arguments.
Work = Callable[..., object]
#: Each case's arguments, by its hash.
Cases = dict[str, tuple]


class Attempt(NamedTuple):
    """A case's result as plain data, or else what went wrong."""

    result: Any
    error: str | None = None


#: A case's hash, and how it went.
Finished = tuple[str, Attempt]

_DIED = "its process died, perhaps for lack of memory."
#: How long a cluster may have no worker.
_WORKER_WAIT_S = 60
#: In a worker process, the weather that its cases share.
_shared: xr.Dataset | None = None


def attempt(work: Work, shared: xr.Dataset | None, arguments: tuple) -> Attempt:
    """Run one case, and catch its error."""
    try:
        return Attempt(plain(work(shared, *arguments)))
    except Exception as error:  # A user's policy may raise anything, and the other cases must go on.
        return Attempt(None, explain(error) or f"{type(error).__name__}: {error}")


class Processes:
    """Worker processes on this machine.

    They are loky's, which needs no `if __name__ == "__main__"` in the user's script, and tells when a process dies.
    """

    def __init__(self, count: int, shared: xr.Dataset | None) -> None:
        self.count = count
        self.shared = shared
        self._executor: loky.ProcessPoolExecutor | None = None

    def run(self, work: Work, cases: Cases) -> Iterator[Finished]:
        waiting = list(cases)[::-1]
        while waiting:
            # When a process dies, all the cases under way are lost. Each is tried alone, to find the one at fault.
            suspects = yield from self._until_one_dies(work, cases, waiting)
            for suspect in suspects:
                lost_again = yield from self._until_one_dies(work, cases, [suspect])
                if lost_again:
                    yield suspect, Attempt(None, _DIED)

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            self._executor = None

    def _until_one_dies(self, work: Work, cases: Cases, waiting: list[str]) -> Generator[Finished, None, list[str]]:
        """Take cases from the end of `waiting`, and yield each as it finishes. Returns those lost with a process."""
        self._executor = self._executor or loky.ProcessPoolExecutor(
            self.count,
            initializer=OwnFunction(_start_worker),
            initargs=(self.shared, os.getpid()),
            env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        running: dict[Future, str] = {}
        try:
            while waiting or running:
                while waiting and len(running) < 3 * self.count:
                    future = self._executor.submit(_in_worker, work, cases[waiting[-1]])
                    running[future] = waiting.pop()  # Only now, so that a case whose submission fails still waits.
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    outcome = future.result()
                    yield running.pop(future), outcome
        except loky.BrokenProcessPool:
            self.close()
        return list(running.values())


def _start_worker(shared: xr.Dataset | None, parent: int) -> None:
    global _shared
    _shared = shared
    own_process()

    def end_with_the_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=end_with_the_parent, daemon=True).start()


def _in_worker(work: Work, arguments: tuple) -> Attempt:
    return attempt(work, _shared, arguments)


class Cluster:
    """The workers of a Dask scheduler.

    They need the same version of airhes. The shared weather is sent to them, and they must be able to open other files.
    """

    def __init__(self, address: str, shared: xr.Dataset | None) -> None:
        try:
            import distributed  # noqa: PLC0415 - an extra
        except ImportError as error:
            raise ScenarioError(f"a cluster {needs_extra('cluster')}") from error
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, AssertionError) as error:
            raise ScenarioError(
                f"no Dask scheduler answers at {address}. Give its address, as tcp://HOST:8786."
            ) from error
        self._address = address
        self._weather = shared
        self._shared: distributed.Future | None = None
        self._wait_for_a_worker()

    def run(self, work: Work, cases: Cases) -> Iterator[Finished]:
        # Dask tries the cases of a dead worker again, and in the end gives up on all that were there together.
        lost = yield from self._batch(work, cases)
        if len(lost) == 1:
            yield from lost.items()
            return
        for suspect in lost:
            lost_again = yield from self._batch(work, {suspect: cases[suspect]})
            yield from lost_again.items()

    def close(self) -> None:
        self._client.close()

    def _batch(self, work: Work, cases: Cases) -> Generator[Finished, None, dict[str, Attempt]]:
        """Yield each case as it finishes. Returns those that the cluster lost."""
        from distributed import KilledWorker  # noqa: PLC0415 - an extra

        self._wait_for_a_worker()
        if self._weather is not None and (self._shared is None or self._shared.status not in ("pending", "finished")):
            # As a task, which the scheduler can run again. Scattered data dies with the workers that hold it.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._shared = self._client.submit(_unsealed, _Sealed(_unsealed, (self._weather,)), pure=False)
        running = {}
        lost = {}
        done = SimpleQueue[Any]()
        for case, arguments in cases.items():
            future = self._client.submit(_on_cluster, _Sealed(work, arguments), self._shared, pure=False)
            running[future] = case
            future.add_done_callback(done.put)
        while running:
            try:
                future = done.get(timeout=1)
            except Empty:
                self._wait_for_a_worker()
                continue
            case = running.pop(future)
            try:
                outcome = future.result(timeout=_WORKER_WAIT_S)
            except KilledWorker:
                lost[case] = Attempt(None, _DIED)
            except Exception as error:
                lost[case] = Attempt(None, f"the cluster could not run it ({type(error).__name__}: {error}).")
            else:
                yield case, outcome
        return lost

    def _wait_for_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_WAIT_S)
        except Exception as error:  # A client that has lost its scheduler raises errors of many kinds.
            self.close()
            has = "has no workers" if isinstance(error, TimeoutError) else "answers no more"
            raise ScenarioError(
                f"the scheduler at {self._address} {has}. See that it runs, and start workers: dask worker "
                f"{self._address}"
            ) from error


class _Sealed:
    """Keeps Dask from taking a case's arguments for tasks or keys of its own."""

    def __init__(self, work: Work, arguments: tuple) -> None:
        self.work = work
        self.arguments = arguments


def _unsealed(sealed: _Sealed) -> object:
    return sealed.arguments[0]


def _on_cluster(case: _Sealed, shared: xr.Dataset | None) -> Attempt:
    return attempt(case.work, shared, case.arguments)
