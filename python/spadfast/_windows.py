"""A host's array, read a window at a time."""
from __future__ import annotations

import contextlib
import ctypes
import math
import mmap
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._errors import InvalidInput


class WindowedArray:
    """Anything that has a shape and a NumPy type and can be sliced: an ndarray, a memory map, an h5py dataset."""

    def __init__(self, key: str, array: Any) -> None:
        if isinstance(array, np.ma.MaskedArray) and np.any(array.mask):
            raise InvalidInput(f"{key} has masked values, whose mask would be ignored. Fill them: array.filled(...).")
        if not (isinstance(getattr(array, "dtype", None), np.dtype) and hasattr(array, "__getitem__")):
            try:
                array = np.asarray(array)
            except ValueError as error:
                raise InvalidInput(f"{key} is not an array: {error}") from error
        if array.dtype.kind not in "buif" or array.dtype.itemsize > 8:
            raise InvalidInput(f"{key} holds {array.dtype}. Give real numbers of at most 64 bits.")
        column_major = isinstance(array, np.ndarray) and array.flags.f_contiguous and not array.flags.c_contiguous
        chunks = getattr(array, "chunks", None)
        self._stored = array.T if column_major else array
        self._type = array.dtype.newbyteorder("<")
        self._mapping = _shared_mapping(array)
        self.description = {
            "key": key, "kind": array.dtype.kind, "item_bytes": array.dtype.itemsize,
            "shape": [int(size) for size in array.shape], "column_major": bool(column_major),
            "chunks": chunks if isinstance(chunks, tuple) and all(isinstance(size, int) for size in chunks) else None}

    def read(self, start: Sequence[int], count: Sequence[int], address: int) -> None:
        """Copies a box to the address. Its axes are in stored order, the slowest first."""
        shape = count[:len(self._stored.shape)]
        window = self._stored[tuple(slice(start[axis], start[axis] + size) for axis, size in enumerate(shape))]
        target = (ctypes.c_char * (math.prod(shape) * self._type.itemsize)).from_address(address)
        # SciPy's sparse matrices stay sparse when they are sliced.
        np.frombuffer(target, self._type).reshape(shape)[...] = getattr(window, "toarray", lambda: window)()
        if self._mapping is not None:
            # Pages that were read would count as this process's memory until the whole file did.
            with contextlib.suppress(OSError):
                self._mapping.madvise(mmap.MADV_DONTNEED)


def _shared_mapping(array: Any) -> mmap.mmap | None:
    """The mapping under a numpy.memmap or a view of one, unless it is copy-on-write and so may hold unsaved changes."""
    while isinstance(array, np.ndarray):
        if isinstance(array, np.memmap) and isinstance(array.base, mmap.mmap):
            return None if array.mode == "c" else array.base
        array = array.base
    return None
