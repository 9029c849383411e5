"""Showing the library's warnings. Each ``stacklevel`` counts from the function's caller."""

import warnings
from collections.abc import Iterable
from typing import Any


def warn_of_run(figures: dict[str, Any], stacklevel: int) -> None:
    """Shows all that the library has to say about a run."""
    warn_of_fallback(figures, stacklevel + 1)
    advise(figures["warnings"], stacklevel + 1)


def warn_of_fallback(figures: dict[str, Any], stacklevel: int) -> None:
    """Tells the user if ``auto`` lost its GPU."""
    if figures["fallback"] is not None:
        message = f"the CPU finished the run: {figures['fallback']}"
        warnings.warn(message, RuntimeWarning, stacklevel=stacklevel + 1)


def advise(messages: Iterable[str], stacklevel: int) -> None:
    """Tells the user that the result may not be what they meant."""
    for message in messages:
        warnings.warn(message, UserWarning, stacklevel=stacklevel + 1)
