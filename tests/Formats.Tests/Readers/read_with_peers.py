"""`read_with_peers.py OUT FOLDER`: what SciPy, NumPy, h5py and tifffile (OpenCV for LZW) find under FOLDER."""
from __future__ import annotations

import sys
from pathlib import Path

import h5py
import numpy as np
import tifffile
from scipy import io, sparse

from expected import Expected

EXPECT = Expected(Path(sys.argv[1]))
OTHER_KINDS = {"c": "complex", "U": "text", "S": "text", "V": "record"}


def add(path: Path, name: str, array: np.ndarray) -> None:
    if array.dtype.kind in OTHER_KINDS:
        EXPECT.other(path, name, OTHER_KINDS[array.dtype.kind])
    else:
        EXPECT.numbers(path, name, array)


def field_name(name: str, index: int, length: int, field: str) -> str:
    return f"{name}.{field}" if length == 1 else f"{name}({index + 1}).{field}"


def add_matlab(path: Path, name: str, value: np.ndarray) -> None:
    if sparse.issparse(value):
        add(path, name, value.toarray())
    elif type(value) is not np.ndarray:
        EXPECT.other(path, name, "function" if "Function" in type(value).__name__ else "object")
    elif value.dtype.names:
        for index, element in enumerate(value.ravel("F")):
            for field in value.dtype.names:
                add_matlab(path, field_name(name, index, value.size, field), element[field])
    elif value.dtype == object:
        for index, cell in enumerate(value.ravel("F")):
            add_matlab(path, f"{name}{{{index + 1}}}", cell)
    else:
        add(path, name, value)


def add_hdf5(path: Path, name: str, item: h5py.HLObject) -> None:
    kind = item.attrs["MATLAB_class"]
    if kind == b"char":
        EXPECT.other(path, name, "text")
    elif "MATLAB_sparse" in item.attrs:
        lists = tuple(np.asarray(item.get(part, [])) for part in ("data", "ir", "jc"))
        shape = item.attrs["MATLAB_sparse"], len(item["jc"]) - 1
        if lists[0].dtype.names:
            EXPECT.other(path, name, "complex")
        else:
            add(path, name, sparse.csc_matrix(lists, shape).toarray())
    elif kind == b"struct":
        for field, value in item.items():
            if "MATLAB_class" in value.attrs:
                add_hdf5(path, f"{name}.{field}", value)
                continue
            for index, reference in enumerate(value[()].flat):
                add_hdf5(path, field_name(name, index, value.size, field), item.file[reference])
    elif "MATLAB_empty" in item.attrs:
        EXPECT.numbers(path, name, np.zeros(item[()]))
    elif kind == b"cell":
        for index, reference in enumerate(item[()].flat):
            add_hdf5(path, f"{name}{{{index + 1}}}", item.file[reference])
    elif item.dtype.names:
        EXPECT.other(path, name, "complex")
    else:
        add(path, name, item[()].T)


def add_tiff(path: Path) -> None:
    with tifffile.TiffFile(path) as file:
        page = file.pages[0]
        if len({other.shape for other in file.pages if not other.is_reduced}) > 1:
            EXPECT.other(path, "", "mixed-size")
        elif page.compression == 5:
            import cv2

            # OpenCV stretches 12 bits over 16. A count or a bin must keep its value.
            picture = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., ::-1]
            add(path, "", picture >> (8 * picture.itemsize - page.bitspersample))
        else:
            add(path, "", file.asarray())


for path in sorted(Path(sys.argv[2]).glob("*/*")):
    if path.suffix == ".npy":
        add(path, "", np.load(path))
    elif path.suffix == ".npz":
        for name, array in np.load(path).items():
            add(path, name, array)
    elif path.suffix == ".tif":
        add_tiff(path)
    elif h5py.is_hdf5(path):
        for name, item in h5py.File(path).items():
            if not name.startswith("#"):
                add_hdf5(path, name, item)
    else:
        for name, value in io.loadmat(path).items():
            if not name.startswith("__"):
                add_matlab(path, name, value)
EXPECT.save()
