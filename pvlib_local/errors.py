"""How the package refuses an input, and how it qualifies a result."""

from dataclasses import dataclass

__all__ = ["InputError", "Notice", "OutOfRangeError"]


class InputError(ValueError):
    """The input cannot be used as given. The message names the cause and the fix."""


class OutOfRangeError(InputError):
    """The curve is valid, but outside the range in which a method holds."""


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a curve or a result.

    Attributes
    ----------
    code : str
        A stable name for programs, such as ``"temperature-assumed"``.
    message : str
        What happened and what to do about it, in plain words.
    """

    code: str
    message: str
