"""What local worker processes and a cluster have in common."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

# Picklable. Called once in each worker; what it returns is then called with each task's arguments.
Job = Callable[[], Callable[..., Any]]


@dataclass(frozen=True, eq=False)
class Task:
    arguments: tuple[Any, ...]
    label: Any = None  # for the caller; never sent


@dataclass(frozen=True)
class Lost:
    """In place of an answer."""

    cause: str


class WorkerError(RuntimeError):
    """Workers cannot do their job at all."""


class Pool(Protocol):
    workers: int

    def completed(self, waiting: deque[Task]) -> Iterator[tuple[Task, Any]]:
        """Each task with its answer or a `Lost`, in any order. Tasks may be added meanwhile. Raises `Cancelled`."""

    def close(self) -> None: ...
