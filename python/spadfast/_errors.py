"""The exceptions that the library's status codes become."""
from __future__ import annotations


class Error(Exception):
    """The base of this module's exceptions."""


class InvalidInput(Error, ValueError):
    """A description, option or frame is wrong."""


class InvalidState(Error, RuntimeError):
    """The call is not allowed now: the engine is closed, or its stream was flushed."""


class Cancelled(Error):
    """The engine was cancelled, and has not been reset since."""


class MissingDependency(Error, OSError):
    """A device or library is missing."""


class DeviceError(Error, RuntimeError):
    """The CUDA device failed. Close the engine."""


class CaptureWarning(UserWarning):
    """Something about a capture was assumed or looks wrong, so its depth may be wrong too."""


BY_EXIT_CODE: dict[int, type[Exception]] = {2: InvalidInput, 3: MissingDependency, 130: Cancelled}
BY_STATUS: dict[int, type[Exception]] = {
    -1: InvalidInput, -2: InvalidState, -3: InvalidState, -4: Cancelled, -5: MissingDependency, -6: DeviceError,
    -7: MemoryError,
}
