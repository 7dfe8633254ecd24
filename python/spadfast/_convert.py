"""Python values to the library's, refusing what it would misread."""
from __future__ import annotations

import math
import os
from ctypes import pointer
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library
from ._errors import InvalidInput
from ._types import Options, Sensor

_NO_PHOTON = np.iinfo(np.uint16).max


def real_array(values: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> NDArray[Any]:
    """The library sees only lengths, so a transposed frame must be caught here."""
    array = np.asarray(values)
    if array.dtype.kind not in "buif":
        raise InvalidInput(f"{name} holds {array.dtype}. Give real numbers.")
    if shape is not None and array.shape != shape:
        raise InvalidInput(f"{name} has shape {array.shape}, but the sensor needs {shape}.")
    return array


def dense(array: NDArray[Any], kind: type[np.generic]) -> NDArray[Any]:
    return np.require(array, kind, ["C_CONTIGUOUS", "ALIGNED"])


def binary_frames(frames: NDArray[Any]) -> NDArray[Any]:
    if frames.dtype.kind == "b":
        raise InvalidInput("frames holds booleans. Give the bin of each pixel's photon.")
    if frames.dtype != np.uint16:
        seen = (frames >= 0) & (frames < _NO_PHOTON)
        if frames.dtype.kind in "ui":
            seen &= frames != np.iinfo(frames.dtype).max
        elif np.any(frames[seen] % 1):
            raise InvalidInput("frames holds fractions. Give the bin of each pixel's photon.")
        bins = np.full(frames.shape, _NO_PHOTON, np.uint16)
        bins[seen] = frames[seen]
        return bins
    return dense(frames, np.uint16)


def output(array: NDArray[np.float32], name: str, shape: tuple[int, int]) -> int:
    """The address of a buffer that the library may write a map to."""
    if not (isinstance(array, np.ndarray) and array.dtype == np.float32 and array.shape == shape
            and array.flags.c_contiguous and array.flags.aligned and array.flags.writeable):
        raise InvalidInput(f"{name} must be a writable, C-contiguous float32 array of shape {shape}.")
    return array.ctypes.data


def _choice(name: str, value: str, words: tuple[str, ...]) -> int:
    if value not in words:
        raise InvalidInput(f"{name} is {value!r}. Use one of: {', '.join(words)}.")
    return words.index(value)


def _positive(name: str, value: float | None) -> float:
    """In the library's structs 0 means the default, so a 0 that the host wrote must not pass as one."""
    if value == 0:
        raise InvalidInput(f"{name} is 0. Give a positive value.")
    return value or 0


def _zero_allowed(value: float | None) -> float:
    return 0 if value is None else value or math.ulp(0)


def _sensor(source: Sensor) -> _library.Sensor:
    copied = ("rows columns bins guide_width guide_height bin_width_m pulse_sigma_m guide_period_s frames_per_guide "
              "range_offset_m")
    native = _library.Sensor(
        **{name: getattr(source, name) for name in copied.split()},
        format=_choice("format", source.format, ("histogram", "binary")),
        counts_per_photon=_positive("counts_per_photon", source.counts_per_photon),
        interleaved=bool(source.interleaved),
        no_pile_up=not source.pile_up)
    if source.gate_m is not None:
        near, far = real_array(source.gate_m, "gate_m", (2,))
        native.gate_near_m, native.gate_far_m = near, _zero_allowed(far)
    if source.corners is not None:
        corners = real_array(source.corners, "corners", (4, 2))
        if not corners.any():
            raise InvalidInput("corners are all 0. Give the array's outline in the guide, or None.")
        native.corners[:] = corners.ravel().tolist()
    if source.pulse_shape is not None:
        # An attribute of the struct, so that the array lives as long as the pointer to it.
        native.pulse = dense(real_array(source.pulse_shape, "pulse_shape"), np.float32)
        native.pulse_shape, native.pulse_shape_length = native.pulse.ctypes.data, native.pulse.size
    return native


def _rig(source: Sensor) -> _library.Rig:
    native = _library.Rig(
        bins_reversed=bool(source.bins_reversed),
        calibration=None if source.calibration is None else os.fsencode(source.calibration),
        pulses_per_frame=_positive("pulses_per_frame", source.pulses_per_frame),
        wrap_before_m=source.wrap_before_m or 0,
        photon_lag=source.photon_lag,
        field_of_view_degrees=_positive("field_of_view_degrees", source.field_of_view_degrees))
    pixels = (source.rows, source.columns)
    for name in "pixel_offsets_m", "bad_pixels", "relative_bin_widths", "fixed_returns":
        if (given := getattr(source, name)) is not None:
            by_bin = (source.bins,) if np.ndim(given) == 1 else (*pixels, source.bins)
            table = real_array(given, name, pixels if "pixel" in name else by_bin)
            table = dense(table != 0, np.uint8) if name == "bad_pixels" else dense(table, np.float32)
            # An attribute of the struct, so that the array lives as long as the pointer to it.
            setattr(native, f"{name}_table", table)
            setattr(native, name, table.ctypes.data)
            setattr(native, f"{name.removesuffix('_m')}_length", table.size)
    if source.camera_matrix is not None:
        matrix = real_array(source.camera_matrix, "camera_matrix", (3, 3))
        if not matrix.any():
            raise InvalidInput("camera_matrix is all 0. Give OpenCV's 3 x 3, or None.")
        native.camera_matrix[:] = matrix.ravel().tolist()
    if source.camera_distortion is not None:
        terms = real_array(source.camera_distortion, "camera_distortion").ravel().tolist()
        if len(terms) < 4 or any(terms[5:]):
            raise InvalidInput("camera_distortion must be OpenCV's (k1, k2, p1, p2, k3), and no longer model.")
        native.camera_distortion[:] = [*terms, 0][:5]
    if source.array_offset_m is not None:
        native.array_offset_m[:] = real_array(np.ravel(source.array_offset_m), "array_offset_m", (3,)).tolist()
    return native


def _options(source: Options) -> _library.Options:
    return _library.Options(
        **{name: _positive(name, getattr(source, name)) for name in ("iterations", "rate", "queue_guides")},
        method=_choice("method", source.method, ("pnp", "naive")),
        alignment=_choice("alignment", source.alignment, ("xyz", "xy", "none")),
        backend=_choice("backend", source.backend, ("auto", "cpu", "cuda")),
        overflow=_choice("overflow", source.overflow, ("block", "drop")),
        threads=source.threads or 0,
        in_time_order=bool(source.in_time_order),
        tolerance_m=_zero_allowed(source.tolerance_m),
        stall_timeout_s=_zero_allowed(source.stall_timeout_s))


def setup(sensor: Sensor, options: Options) -> _library.Setup:
    return _library.Setup(
        prior=0 if options.prior is None else 1 + _choice("prior", options.prior, ("learned", "guided")),
        sensor=pointer(_sensor(sensor)), rig=pointer(_rig(sensor)), options=pointer(_options(options)))
