"""A pool on a dask.distributed cluster. Nothing here is imported or contacted unless the user names one."""

import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from solver.errors import Cancelled, InputError, listed, quoted
from solver.execution.pool import Job, Lost, Task
from solver.execution.processes import WorkerPool
from solver.version import build

CONNECTION_SECONDS = 5
SECONDS_WITHOUT_WORKERS = 60
_LOST = "the cluster lost its worker each time"


class ClusterError(InputError):
    """The cluster cannot be used; this computer still can."""


@dataclass(frozen=True)
class Cluster:
    """From Preferences or the command line, never from a project."""

    address: str
    authority: str = ""  # the TLS files: the certificate authority, and this computer's certificate and key
    certificate: str = ""
    key: str = ""


_on_this_worker = threading.local()


def _solve(run: str, expected: str, job: Job, lifetime: int | None, arguments: tuple[Any, ...]) -> Any:
    """On a Dask worker's thread, which keeps one supervised process: a solver's crash never takes Dask down."""
    if build() != expected:
        raise ClusterError(f"A worker joined with BetaFrame {build()}, and this is {expected}. Update it.")
    if getattr(_on_this_worker, "run", None) != run:
        if hasattr(_on_this_worker, "pool"):
            _on_this_worker.pool.close()
        _on_this_worker.run, _on_this_worker.pool = run, WorkerPool(job, 1, lifetime=lifetime)
    ((_, answer),) = _on_this_worker.pool.completed(deque([Task(arguments)]))
    return answer


def _client(cluster: Cluster) -> Any:
    try:
        import distributed
    except ImportError:
        raise ClusterError('Using a cluster needs Dask. Install BetaFrame with the extra "cluster".') from None
    files = (cluster.authority, cluster.certificate, cluster.key)
    if missing := [file for file in files if file and not Path(file).is_file()]:
        raise ClusterError(f"The TLS file {missing[0]} does not exist. Correct its path.")
    is_secure = any(files) or cluster.address.startswith("tls://")
    if is_secure and not (cluster.authority and cluster.certificate):
        raise ClusterError("TLS needs the authority's certificate and this computer's. Give both files.")
    tls = {
        "tls_ca_file": cluster.authority,
        "tls_client_cert": cluster.certificate,
        "tls_client_key": cluster.key or None,
    }
    address = cluster.address if "://" in cluster.address else f"{'tls' if is_secure else 'tcp'}://{cluster.address}"
    try:
        security = distributed.Security(require_encryption=True, **tls) if is_secure else None
        return distributed.Client(address, security=security, timeout=CONNECTION_SECONDS, set_as_default=False)
    except Exception as error:  # sockets, TLS and Dask each have their own
        cause = error.__cause__ or error
        raise ClusterError(
            f"The scheduler at {quoted(address)} cannot be reached ({cause}). Check its address, and that it runs."
        ) from None


class ClusterPool:
    def __init__(self, cluster: Cluster, job: Job, cancelled: Callable[[], bool], lifetime: int | None) -> None:
        self._client, self._cancelled = _client(cluster), cancelled
        self._common = (uuid.uuid4().hex, build(), job, lifetime)
        try:
            self.workers = self._checked_threads()
        except BaseException:
            self.close()
            raise

    def _checked_threads(self) -> int:
        builds = self._client.run(build, on_error="return")
        if not builds:
            raise ClusterError("The cluster has no workers. Start some.")
        strangers = [
            f"{address} ({it if isinstance(it, str) else 'no BetaFrame'})"
            for address, it in builds.items()
            if it != build()
        ]
        if strangers:
            raise ClusterError(
                f"This is BetaFrame {build()}, but not so on {listed(strangers)}. Update or stop those workers."
            )
        return int(sum(self._client.nthreads().values()))

    def completed(self, waiting: deque[Task]) -> Iterator[tuple[Task, Any]]:
        flying: dict[Any, Task] = {}
        finished = threading.Event()
        last_seen = time.monotonic()
        while waiting or flying:
            if self._cancelled():
                raise Cancelled
            while waiting and len(flying) < 2 * self.workers:
                task = waiting.popleft()
                future = self._client.submit(partial(_solve, *self._common, task.arguments), pure=False)
                future.add_done_callback(lambda _: finished.set())
                flying[future] = task
            finished.wait(0.05)
            finished.clear()
            for future in [future for future in flying if future.done()]:
                last_seen = time.monotonic()
                yield flying.pop(future), self._answer(future)
            if time.monotonic() - last_seen > SECONDS_WITHOUT_WORKERS:
                self._require_connection()
                self.workers, last_seen = self._checked_threads(), time.monotonic()

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise ClusterError("The connection to the scheduler was lost. Finished samples are kept: run again.")

    def _answer(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return Lost(_LOST)
        except ClusterError:
            raise
        except Exception as error:
            raise ClusterError(f"The cluster failed ({error}). Finished samples are kept: run again.") from None

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)
