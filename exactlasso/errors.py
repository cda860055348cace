"""The one family of errors, and the warnings."""


class ExactLassoError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(ExactLassoError, ValueError):
    """The data or an option cannot be used. The message names the cause and the place."""


class Undecided(ExactLassoError):
    """The enclosures at the highest precision allowed do not settle the question."""


class LimitReached(ExactLassoError):
    """A limit ended the work. `partial` is the part that is already proven, or None."""

    def __init__(self, message: str, partial: object = None) -> None:
        super().__init__(message)
        self.partial = partial


class RoundingWarning(UserWarning):
    """The answer is exact, but the data look as if rounding has broken their ties."""


class DataWarning(UserWarning):
    """A file was read in a way that its owner should know of: rows skipped, an encoding assumed."""
