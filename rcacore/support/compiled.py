"""Compile an inner loop with Numba, on its first call."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Loop = TypeVar("_Loop", bound=Callable[..., Any])


def compiled(loop: _Loop) -> _Loop:
    """Compile a loop to machine code, and cache that.

    Division by zero gives infinity or NaN, as in NumPy.
    """
    try:
        return cast(_Loop, njit(loop, cache=True, error_model="numpy"))
    except RuntimeError:  # There is nowhere to keep the code, so each process compiles its own.
        return cast(_Loop, njit(loop, error_model="numpy"))
