"""How kernels are compiled. Importing this loads numba, so the window must not do it while opening."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# The program's own folder may be read-only.
_config: Any = numba.config
_config.CACHE_DIR = _config.CACHE_DIR or str(user_cache_path("BetaFrame", appauthor=False) / "kernels")


def kernel(function: Function) -> Function:
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
