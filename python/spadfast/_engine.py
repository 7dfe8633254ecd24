"""The streaming engine."""
from __future__ import annotations

import math
import time
import weakref
from collections.abc import Iterator
from ctypes import byref, c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _library
from ._errors import InvalidInput
from ._types import Counters, DepthMap, MemoryPlan, Options, PushStatus, Sensor, StreamCounters

# Python handles Ctrl-C only between calls into the library, so a long wait is made of short ones.
_WAIT_SLICE_S = 0.1
_SUFFIXES: dict[type[np.generic], str] = {np.uint8: "u8", np.uint16: "u16", np.float32: "f32"}


def vector_bits() -> int:
    """Width of the CPU kernels' vectors on this machine."""
    return _library.call("vector_bits")


def version() -> str:
    """The library's version."""
    vector_bits()  # Raises if no build of the engine loads.
    return str(_library.load().spadfast_version().decode())


def plan_memory(sensor: Sensor, options: Options = Options()) -> MemoryPlan:
    """Totals the memory that an `Engine` would take. It takes none, and opens no device."""
    plan = _library.MemoryPlan()
    _library.call("plan_memory", byref(_convert.setup(sensor, options)), byref(plan))
    return MemoryPlan(
        plan.cpu_bytes, plan.cuda_host_bytes, plan.cuda_device_bytes, plan.available_bytes, bool(plan.fits))


class Engine:
    """Turns photon frames and guides into depth maps.

    Pushes copy and queue, and the work runs inside `receive`. Every method may be called from any thread, and
    releases the interpreter lock. Iterating gives each map as it becomes ready, until the stream has been flushed.
    """

    def __init__(self, sensor: Sensor, options: Options = Options()) -> None:
        self.sensor = sensor
        self._handle = c_void_p()
        _library.call("create_from", byref(_convert.setup(sensor, options)), byref(self._handle))
        self._destroy = weakref.finalize(self, _library.call, "destroy", self._handle)
        self._map_shape = (sensor.guide_height, sensor.guide_width)
        info = self._info()
        self.delay_guides: int = info.delay_guides
        """The map of guide g is ready once guide g + delay_guides and the photons up to it are in."""
        self.backend: str = "cuda" if info.backend == 2 else "cpu"
        self.backend_reason: str = info.backend_reason.decode()

    def push_binary_frames(self, frames: ArrayLike, times_s: ArrayLike) -> PushStatus:
        """Queues [frame, row, column], or one [row, column], with the middle of each exposure.

        A value is the bin of that pixel's photon. NaN, a negative value, the integer type's maximum, or `bins` or
        more means none. Returns ACCEPTED if all frames were, else the last other status.
        """
        times = _convert.real_array(times_s, "times_s")
        shape = (*times.shape, self.sensor.rows, self.sensor.columns)
        bins = _convert.binary_frames(_convert.real_array(frames, "frames", shape))
        times = _convert.dense(times, np.float64)
        return PushStatus(_library.call(
            "push_binary_frames", self._handle, bins.ctypes.data, bins.size, times.ctypes.data, times.size))

    def push_histogram(self, counts: ArrayLike, time_s: float) -> PushStatus:
        """Queues one histogram frame, [row, column, bin]."""
        array = _convert.real_array(counts, "counts", (self.sensor.rows, self.sensor.columns, self.sensor.bins))
        return self._push("histogram", array, (np.uint16,), time_s)

    def push_guide(self, image: ArrayLike, time_s: float) -> PushStatus:
        """Queues one guide of any scale: grey [y, x], or colour [y, x, 3] in the order red, green, blue."""
        array = _convert.real_array(image, "image")
        if array.shape == (*self._map_shape, 3):
            return self._push("colour_guide", array, (np.uint8, np.uint16), time_s)
        return self._push("guide", _convert.real_array(array, "image", self._map_shape), (np.uint8, np.uint16), time_s)

    def receive(self, wait_s: float = 0,
                out: tuple[NDArray[np.float32], NDArray[np.float32]] | None = None) -> DepthMap | None:
        """Computes the next map, into `out` (depth, confidence) if given.

        Returns None if its input does not come within `wait_s`, or if the stream has ended.
        """
        if not wait_s >= 0:
            raise InvalidInput(f"wait_s is {wait_s}. Give 0 or more seconds, or math.inf.")
        depth, confidence = (self._new_map(), self._new_map()) if out is None else out
        addresses = [_convert.output(array, "each array of out", self._map_shape) for array in (depth, confidence)]
        info = _library.MapInfo()
        deadline = time.monotonic() + wait_s
        while True:
            left_s = max(0, deadline - time.monotonic())
            status = _library.call(
                "receive", self._handle, *addresses, depth.size, byref(info), min(left_s, _WAIT_SLICE_S))
            if status == 0:
                return DepthMap(
                    depth, confidence, info.index, info.time_s, info.iterations, info.change_m, info.photon_frames)
            if status == _library.ENDED or left_s == 0:
                return None

    def __iter__(self) -> Iterator[DepthMap]:
        return iter(lambda: self.receive(math.inf), None)

    @property
    def counters(self) -> Counters:
        """Totals since the engine was made or last reset."""
        info = self._info()
        return Counters(StreamCounters(*info.photons), StreamCounters(*info.guides), info.maps)

    def flush(self) -> None:
        """Ends the stream, so that its last maps can be received. Pushing again needs `reset`."""
        _library.call("flush", self._handle)

    def cancel(self) -> None:
        """Makes pushes and receives, running and future, raise `Cancelled` until `reset`."""
        _library.call("cancel", self._handle)

    def reset(self) -> None:
        """Forgets all frames and counters, and starts a new stream."""
        _library.call("reset", self._handle)

    def close(self) -> None:
        """Wakes waiting calls, which raise `InvalidState`, and frees all memory."""
        self._destroy()

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _new_map(self) -> NDArray[np.float32]:
        return np.empty(self._map_shape, np.float32)

    def _info(self) -> _library.EngineInfo:
        info = _library.EngineInfo()
        _library.call("get_info", self._handle, byref(info))
        return info

    def _push(self, what: str, array: NDArray[Any], kept: tuple[type[np.generic], ...], time_s: float) -> PushStatus:
        kind = array.dtype.type if array.dtype.type in kept else np.float32
        array = _convert.dense(array, kind)
        return PushStatus(_library.call(
            f"push_{what}_{_SUFFIXES[kind]}", self._handle, array.ctypes.data, array.size, float(time_s)))
