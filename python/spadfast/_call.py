"""One run of the reconstruct command inside this process."""
from __future__ import annotations

import ctypes
import json
import queue
import threading
from collections.abc import Callable, Sequence
from ctypes import CFUNCTYPE, POINTER, byref, c_char_p, c_int32, c_int64, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._windows import WindowedArray

_Read = CFUNCTYPE(c_int32, c_int32, POINTER(c_int64), POINTER(c_int64), c_void_p)
_TakeMap = CFUNCTYPE(c_int32, c_int32, c_int32, c_int32, c_void_p, c_void_p)
_Progress = CFUNCTYPE(c_int32, c_int64, c_int64)
_Finish = CFUNCTYPE(c_int32, c_char_p)

# A signal that another thread receives does not wake a waiting one, so a long wait is made of short ones.
_WAIT_SLICE_S = 0.1


class _Host(ctypes.Structure):
    """PythonHost of src/Native/PythonCall.cs."""

    _fields_ = [
        ("read", _Read), ("take_map", _TakeMap), ("progress", _Progress), ("finish", _Finish), ("stop", c_int32)]


class Call:
    """The library works on threads of its own, so that the caller's stays free for Ctrl-C and for showing progress."""

    def __init__(self, arguments: list[str], arrays: list[WindowedArray]) -> None:
        self.maps: list[NDArray[np.float32]] = []
        """Depth and confidence, each [map, y, x], unless the command wrote them to a folder."""
        self.answer: dict[str, Any] = {}
        """What the command prints with --json."""
        self._request = json.dumps({"arguments": arguments, "arrays": [array.description for array in arrays]})
        self._arrays = arrays
        self._maps_taken = 0
        self._failure: BaseException | None = None
        self._steps: queue.SimpleQueue[tuple[int, int] | None] = queue.SimpleQueue()

    def run(self, progress: Callable[[int, int], object] | None) -> None:
        """Raises what an array, `progress` or Ctrl-C raised, once the library has let go of everything."""
        host = _Host(_Read(self._guarded(self._read)), _TakeMap(self._guarded(self._take_map)),
                     _Progress(self._guarded(lambda done, total: self._steps.put((done, total)))),
                     _Finish(self._guarded(lambda text: self.answer.update(json.loads(text)))))
        worker = threading.Thread(target=self._work, args=(host,), name="spadfast.reconstruct")
        worker.start()
        try:
            self._follow(progress)
        except BaseException as error:
            host.stop, self._failure = 1, error
        worker.join()
        if self._failure is not None:
            raise self._failure

    def _follow(self, progress: Callable[[int, int], object] | None) -> None:
        while True:
            try:
                step = self._steps.get(timeout=_WAIT_SLICE_S)
            except queue.Empty:
                continue
            if step is None:
                return
            if progress is not None:
                progress(*step)

    def _work(self, host: _Host) -> None:
        self._guarded(_library.call)("internal_reconstruct", self._request.encode(), byref(host))
        self._steps.put(None)

    def _guarded(self, function: Callable[..., object]) -> Callable[..., int]:
        """No exception can cross the library, so the first is kept, and every call after it fails."""
        def guarded(*arguments: object) -> int:
            try:
                if self._failure is None:
                    function(*arguments)
            except BaseException as error:
                self._failure = self._failure or error
            return int(self._failure is not None)
        return guarded

    def _read(self, array: int, start: Sequence[int], count: Sequence[int], address: int) -> None:
        self._arrays[array].read(start, count, address)

    def _take_map(self, maps: int, height: int, width: int, *addresses: int) -> None:
        self.maps = self.maps or [np.empty((maps, height, width), np.float32) for _ in addresses]
        for stack, address in zip(self.maps, addresses):
            target = stack[self._maps_taken]
            ctypes.memmove(target.ctypes.data, address, target.nbytes)
        self._maps_taken += 1
