"""spadfast.h in ctypes."""
from __future__ import annotations

import ctypes
import functools
import os
from ctypes import POINTER, c_char, c_char_p, c_double, c_int32, c_int64, c_size_t, c_uint32, c_void_p
from pathlib import Path
from typing import Any

from . import _errors

NEEDS_INPUT, ENDED = 4, 5


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Sized(ctypes.Structure):
    """A struct that starts with its size."""

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=ctypes.sizeof(type(self)))
        for name, value in fields.items():
            try:
                setattr(self, name, value)
            except TypeError as error:
                raise _errors.InvalidInput(f"{name} is {value!r}, which is not a number of the right kind.") from error
            # ctypes wraps an integer that is too large, without a word.
            if dict(field[:2] for field in self._fields_)[name] is c_int32 and getattr(self, name) != value:
                raise _errors.InvalidInput(f"{name} is {value}, which is out of range.")


class Sensor(Sized):
    _fields_ = [
        ("size", c_uint32),
        *_fields(c_int32, "format rows columns bins guide_width guide_height reserved"),
        *_fields(c_double, "bin_width_m pulse_sigma_m guide_period_s frames_per_guide"),
        *_fields(c_double, "range_offset_m gate_near_m gate_far_m counts_per_photon"),
        ("corners", c_double * 8),
        *_fields(c_int32, "interleaved no_pile_up"),
        ("pulse_shape", c_void_p),
        ("pulse_shape_length", c_size_t),
    ]


class Options(Sized):
    _fields_ = [
        ("size", c_uint32),
        *_fields(c_int32, "method alignment backend overflow iterations rate threads queue_guides in_time_order"),
        *_fields(c_double, "tolerance_m stall_timeout_s"),
    ]


class Rig(Sized):
    _fields_ = [
        ("size", c_uint32),
        ("bins_reversed", c_int32),
        ("calibration", c_char_p),
        ("pixel_offsets_m", c_void_p),
        ("pixel_offsets_length", c_size_t),
        ("bad_pixels", c_void_p),
        ("bad_pixels_length", c_size_t),
        ("relative_bin_widths", c_void_p),
        ("relative_bin_widths_length", c_size_t),
        ("fixed_returns", c_void_p),
        ("fixed_returns_length", c_size_t),
        *_fields(c_double, "pulses_per_frame wrap_before_m photon_lag field_of_view_degrees"),
        ("camera_matrix", c_double * 9),
        ("camera_distortion", c_double * 5),
        ("array_offset_m", c_double * 3),
    ]


class Setup(Sized):
    _fields_ = [
        ("size", c_uint32),
        ("prior", c_int32),
        ("sensor", POINTER(Sensor)),
        ("rig", POINTER(Rig)),
        ("options", POINTER(Options)),
    ]


class MemoryPlan(Sized):
    _fields_ = [
        ("size", c_uint32),
        ("fits", c_int32),
        *_fields(c_int64, "cpu_bytes cuda_host_bytes cuda_device_bytes available_bytes"),
    ]


class MapInfo(Sized):
    _fields_ = [
        ("size", c_uint32),
        ("iterations", c_int32),
        *_fields(c_int64, "index photon_frames"),
        *_fields(c_double, "time_s change_m"),
    ]


class EngineInfo(Sized):
    _fields_ = [
        ("size", c_uint32),
        *_fields(c_int32, "delay_guides backend reserved"),
        ("backend_reason", c_char * 256),
        ("maps", c_int64),
        *_fields(c_int64 * 6, "photons guides"),
    ]


_PUSH = [c_void_p, c_void_p, c_size_t, c_double]
_PARAMETERS: dict[str, list[Any]] = {
    "create_from": [c_void_p, c_void_p],
    "plan_memory": [c_void_p, c_void_p],
    "internal_reconstruct": [c_char_p, c_void_p],
    "push_binary_frames": [c_void_p, c_void_p, c_size_t, c_void_p, c_size_t],
    "receive": [c_void_p, c_void_p, c_void_p, c_size_t, c_void_p, c_double],
    "get_info": [c_void_p, c_void_p],
    **{f"push_histogram_{kind}": _PUSH for kind in ("u16", "f32")},
    **{f"push_{guide}_{kind}": _PUSH for guide in ("guide", "colour_guide") for kind in ("u8", "u16", "f32")},
    **{name: [c_void_p] for name in ("flush", "cancel", "reset", "destroy")},
}


@functools.lru_cache(maxsize=None)
def load() -> ctypes.CDLL:
    """The library named by SPADFAST_LIBRARY, else the one in this package, else the one that the system finds."""
    packaged = Path(__file__).with_name("libspadfast.so")
    path = os.environ.get("SPADFAST_LIBRARY") or (str(packaged) if packaged.exists() else packaged.name)
    try:
        library = ctypes.CDLL(path)
    except OSError as error:
        raise _errors.MissingDependency(
            f"{error}. Install the wheel that './build.sh pack' writes, or set SPADFAST_LIBRARY to libspadfast.so."
        ) from error
    if not hasattr(library, "spadfast_create_from"):
        raise _errors.MissingDependency(f"{path} is older than this module. Use the library of the same release.")
    library.spadfast_version.restype = library.spadfast_last_error.restype = c_char_p
    for name, parameters in _PARAMETERS.items():
        getattr(library, f"spadfast_{name}").argtypes = parameters
    return library


def call(name: str, *arguments: object) -> int:
    """Calls spadfast_NAME without the interpreter lock, and raises its error if it has one."""
    status: int = getattr(load(), f"spadfast_{name}")(*arguments)
    if status < 0:
        raise _errors.BY_STATUS.get(status, _errors.Error)(load().spadfast_last_error().decode(errors="replace"))
    return status
