"""What the package raises and warns with."""

import sys
import warnings


class Error(RuntimeError):
    """The job failed: it did not converge, it overflowed, or gnuplot is missing."""


class InputError(Error, ValueError):
    """A mistake in the study or the options. The message gives its cause and its cure."""


class ResultWarning(UserWarning):
    """Qualifies the numbers of a result, as the program's warnings do."""


def warn(text: str) -> None:
    """At the line of the user's call."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("msstab."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, ResultWarning, stacklevel=level)
