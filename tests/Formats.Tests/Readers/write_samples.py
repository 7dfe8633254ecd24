"""`write_samples.py OUT`: small files in every form that we read, from NumPy, SciPy, h5py, tifffile and Pillow."""
from __future__ import annotations

import struct
import sys
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import tifffile
from PIL import Image
from scipy import io, sparse

from expected import Expected

OUT = Path(sys.argv[1])
RNG = np.random.default_rng(1)
EXPECT = Expected(OUT)
TYPES = "u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split()


def noise(dtype: str, *shape: int) -> np.ndarray:
    kind = np.dtype(dtype)
    if kind.kind == "f":
        return RNG.normal(0, 100, shape).astype(kind)
    return RNG.integers(max(np.iinfo(kind).min, -2**40), min(np.iinfo(kind).max, 2**40), shape).astype(kind)


def arrival_cells() -> np.ndarray:
    cells = np.empty((6, 7), object)
    for index in np.ndindex(cells.shape):
        cells[index] = RNG.integers(1000, 1400, (RNG.integers(0, 5), 1)).astype(float)
    return cells


def write_numpy() -> None:
    for dtype in TYPES:
        for name, array in ("c", noise("<" + dtype, 3, 4, 5)), ("f", np.asfortranarray(noise(">" + dtype, 3, 4, 5))):
            np.save(path := OUT / f"{dtype}-{name}.npy", array)
            EXPECT.numbers(path, "", array)
    arrays = {"counts": noise("u2", 4, 5, 6, 7), "fps": np.float64(25),
              "mask": noise("i1", 3, 2) > 0, "none": np.zeros((0, 3))}
    others = {"text": np.array(["a"]), "complex": np.array([1j]),
              "record": np.zeros(2, "u2,f4"), "pickled object": np.array([{}])}
    kinds = ("plain", np.savez, 2**31), ("deflated", np.savez_compressed, 2**31), ("zip64", np.savez, 100)
    for name, save, limit in kinds:
        zipfile.ZIP64_LIMIT = limit
        save(path := OUT / f"{name}.npz", **arrays, **others)
        for key, array in arrays.items():
            EXPECT.numbers(path, key, array)
        for kind in others:
            EXPECT.other(path, kind, kind)


def write_matlab() -> None:
    cube, cells = noise("u2", 4, 5, 6), arrival_cells()
    runs = np.array([[(noise("f4", 2, 3),), (noise("i2", 3, 2),)]], [("h", object)])
    thin = sparse.random(9, 14, 0.2, "csc", random_state=1)
    for compressed in False, True:
        content = {"cube": cube, "s": {"note": "x", "inner": {"h": cube / 3}},
                   "times": cells, "runs": runs, "z": 1j, "sp": 1j * sparse.eye(3), "thin": thin, "set": thin > 0}
        io.savemat(path := OUT / f"v5-{compressed}.mat", content, do_compression=compressed)
        for name, array in ("cube", cube), ("s.inner.h", cube / 3), ("runs(2).h", runs[0, 1]["h"]):
            EXPECT.numbers(path, name, array)
        EXPECT.numbers(path, "thin", thin.toarray())
        EXPECT.numbers(path, "set", thin.toarray() > 0)
        EXPECT.cells(path, "times", cells)
        for name, kind in ("s.note", "text"), ("z", "complex"), ("sp", "complex sparse"):
            EXPECT.other(path, name, kind)
    io.savemat(path := OUT / "v4.mat", {"z": np.array([[1j, 2]]), "m": cube[0], "thin": thin.tocsr()}, format="4")
    EXPECT.numbers(path, "thin", thin.toarray())
    EXPECT.numbers(path, "m", cube[0])

    with h5py.File(path := OUT / "v73.mat", "w", userblock_size=512) as file:
        def put(name: str, array: np.ndarray, kind: str, **options: object) -> h5py.Dataset:
            data = file.create_dataset(name, data=array.T if array.size else np.uint64(array.shape), **options)
            data.attrs.update({"MATLAB_class": np.bytes_(kind)} | ({} if array.size else {"MATLAB_empty": np.uint8(1)}))
            return data

        field = put("s/cube", cube, "uint16", compression="gzip", chunks=(2, 3, 4))
        field.parent.attrs["MATLAB_class"] = np.bytes_("struct")
        thin_group = file.create_group("thin")
        thin_group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(thin.shape[0]))
        thin_group.update(data=thin.data, ir=np.uint64(thin.indices), jc=np.uint64(thin.indptr))
        put("note", np.uint16([[104, 105]]), "char")
        references = [put(f"#refs#/{index}", cell, "double").ref for index, cell in enumerate(cells.flat)]
        put("times", np.array(references, h5py.ref_dtype).reshape(cells.shape), "cell")
    with open(path, "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    EXPECT.numbers(path, "s.cube", cube)
    EXPECT.numbers(path, "thin", thin.toarray())
    EXPECT.cells(path, "times", cells)
    EXPECT.other(path, "note", "text")


def write_hdf5() -> None:
    layouts = {
        "flat": {}, "chunked": dict(chunks=(2, 3, 4)),
        "gzip": dict(compression="gzip", shuffle=True, fletcher32=True, chunks=(2, 3, 4)),
        "lzf": dict(compression="lzf", shuffle=True), "growing": dict(maxshape=(None, 5, 6), chunks=(1, 5, 6)),
        "growing-twice": dict(maxshape=(None, None, 6), chunks=(1, 2, 6), compression="gzip"),
    }
    for version in "earliest", "latest":
        with h5py.File(path := OUT / f"{version}.h5", "w", libver=version) as file:
            for name, options in layouts.items():
                counts = file.create_dataset(f"spad/{name}", data=noise("u2", 4, 5, 6) // 20000, **options)
                EXPECT.numbers(path, f"spad/{name}", counts)
            for index, dtype in enumerate(TYPES):
                EXPECT.numbers(path, dtype, file.create_dataset(dtype, data=noise("<>"[index % 2] + dtype, 2, 3)))
            EXPECT.numbers(path, "scalar", file.create_dataset("scalar", data=2.5))
            EXPECT.numbers(path, "mask", file.create_dataset("mask", data=np.eye(3) > 0))
            EXPECT.numbers(path, "unset", file.create_dataset("unset", (4, 4), "f4", chunks=(2, 2), fillvalue=7))
            file["z"], file["note"], file["spad/up"] = np.array([1j]), np.bytes_("hello"), h5py.SoftLink("/spad")
            EXPECT.other(path, "z", "complex")
            EXPECT.other(path, "note", "text")
    with h5py.File(path := OUT / "master.h5", "w") as file:
        file["data"] = h5py.ExternalLink("latest.h5", "spad/gzip")
        EXPECT.numbers(path, "data", file["data"])


def write_tiff() -> None:
    grey = dict(photometric="minisblack")
    forms = {
        **{dtype: (noise(dtype, 2, 5, 7), dict(byteorder="<>"[index % 2])) for index, dtype in enumerate(TYPES)},
        "big": (noise("u2", 5, 9, 7), dict(bigtiff=True, byteorder=">", rowsperstrip=2, metadata=None)),
        "predicted": (noise("u2", 5, 9, 7), dict(compression="zlib", predictor=True, byteorder=">", rowsperstrip=4)),
        "tiled": (noise("u1", 2, 20, 35, 3), dict(tile=(16, 16), compression="zlib", predictor=True)),
        "planes": (noise("u2", 2, 3, 6, 7), dict(photometric="rgb", planarconfig="separate", rowsperstrip=4)),
        "shaped": (noise("u2", 2, 5, 6, 7), grey),
        "hyperstack": (noise("f4", 2, 5, 6, 7), dict(imagej=True)),
        "one-page-listed": (noise("u2", 5, 6, 7), dict(imagej=True, truncate=True)),
        "ome": (noise("u2", 2, 5, 6, 7), dict(ome=True, metadata={"axes": "TZYX"})),
        "bits": (noise("i1", 9, 13) > 0, grey),
    }
    for name, (array, options) in forms.items():
        tifffile.imwrite(path := OUT / f"{name}.tif", array, **options)
        EXPECT.numbers(path, "", array)
    packed = [("tiff_lzw", noise("u1", 90, 100) // 8, {}), ("tiff_lzw", noise("f4", 9, 11), {317: 3}),
              ("packbits", noise("u1", 20, 30) // 200, {})]
    for name, array, tags in packed:
        Image.fromarray(array).save(path := OUT / f"{name}-{array.dtype}.tif", compression=name, tiffinfo=tags)
        EXPECT.numbers(path, "", array)
    with tifffile.TiffWriter(path := OUT / "mixed.tif") as file:
        file.write(noise("u1", 5, 6))
        file.write(noise("u1", 6, 5))
    EXPECT.other(path, "", "mixed-size")


def write_png(name: str, pixels: np.ndarray, colour_type: int, interlaced: bool) -> None:
    """Pillow writes neither interlaced nor 16-bit colour files. Rows take the five filters in turn."""
    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
    data, step = b"", pixels[0, 0].nbytes
    for x, y, dx, dy in passes if interlaced else [(0, 0, 1, 1)]:
        part = np.ascontiguousarray(pixels[y::dy, x::dx], pixels.dtype.newbyteorder(">"))
        rows = np.pad(part.reshape(len(part), -1).view("u1").astype(int), ((1, 0), (step, 0)))
        for index in range(len(part) if part.size else 0):
            near = np.stack([rows[index + 1, :-step], rows[index, step:], rows[index, :-step]])
            paeth = np.choose(abs(near[0] + near[1] - near[2] - near).argmin(0), near)
            guess = [0, near[0], near[1], (near[0] + near[1]) // 2, paeth][index % 5]
            data += bytes([index % 5, *((rows[index + 1, step:] - guess) % 256)])
    header = struct.pack(">IIBBBBB", pixels.shape[1], len(pixels), 8 * pixels.itemsize, colour_type, 0, 0, interlaced)
    packed = zlib.compress(data)
    chunks = [b"IHDR" + header, b"IDAT" + packed[:9], b"IDAT" + packed[9:], b"IEND"]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    (OUT / name).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    EXPECT.numbers(OUT / name, "", pixels)


def write_pictures() -> None:
    write_png("grey16.png", noise("u2", 11, 13), 0, False)
    write_png("rgb16-interlaced.png", noise("u2", 11, 13, 3), 2, True)
    write_png("ties.png", noise("u1", 40, 50) // 40, 0, False)
    write_png("narrow-interlaced.png", noise("u1", 9, 2, 2), 4, True)
    colour = Image.fromarray(noise("u1", 4, 5, 3)).resize((37, 26), Image.BICUBIC)
    pictures = {"rgb": colour, "grey": colour.convert("L"), "rgba": colour.convert("RGBA"),
                "palette": colour.quantize(13), "bit": colour.convert("1")}
    for name, picture in pictures.items():
        picture.save(OUT / f"{name}.png")
        EXPECT.numbers(OUT / f"{name}.png", "", picture.convert("RGB") if name == "palette" else picture)
        picture.save(OUT / f"{name}.bmp")
        EXPECT.numbers(OUT / f"{name}.bmp", "", picture.convert("RGB"))
    deep = Image.fromarray(noise("u2", 4, 5).astype("i4"))
    for name, picture in ("rgb.ppm", colour), ("grey.pgm", pictures["grey"]), ("deep.pgm", deep):
        picture.save(OUT / name)
        EXPECT.numbers(OUT / name, "", picture)

    # Decoders round their transforms differently.
    jpegs = {"rgb.jpg": dict(subsampling=0), "grey.jpg": dict(progressive=True),
             "rgb-jpeg.tif": dict(compression="jpeg")}
    for name, options in jpegs.items():
        pictures[name[:4].strip(".-")].save(OUT / name, **options)
        EXPECT.numbers(OUT / name, "", Image.open(OUT / name), tolerance=2)


def write_past_limits() -> None:
    (folder := OUT / "limits").mkdir()
    nested: dict[str, object] = {"a": 1}
    for _ in range(40):
        nested = {"a": nested}
    io.savemat(folder / "deep.mat", nested)
    with h5py.File(folder / "deep.h5", "w") as file:
        file["a/" * 40 + "a"] = 1
    with h5py.File(folder / "unwritten.h5", "w") as file:
        file.create_dataset("counts", (30, 4000, 4000, 48), "u2", chunks=(1, 64, 64, 48))
    tifffile.imwrite(folder / "circle.tif", noise("u1", 5, 6))
    data = bytearray((folder / "circle.tif").read_bytes())
    struct.pack_into("<I", data, 10 + 12 * data[8], 8)
    (folder / "circle.tif").write_bytes(data)


for write in write_numpy, write_matlab, write_hdf5, write_tiff, write_pictures, write_past_limits:
    write()
EXPECT.save()
