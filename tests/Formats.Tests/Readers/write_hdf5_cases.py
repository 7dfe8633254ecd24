"""`write_hdf5_cases.py OUT FIRST COUNT`: an HDF5 file of random settings for each seed, and what h5py reads from it."""
from __future__ import annotations

import ctypes
import math
import random
import sys
from pathlib import Path

import h5py
import numpy as np
from h5py import h5d, h5f, h5p, h5s, h5t, h5z

from expected import Expected

# h5py has no call for a few settings. The library that it is linked with has.
LIBRARY, ZSTD = ctypes.CDLL(h5p.__file__), ctypes.CDLL("libzstd.so.1")
BLOSC, LZ4, BITSHUFFLE, ZSTANDARD = 32001, 32004, 32008, 32015
TYPES = "u1 i1 u2 u2 u2 i2 u4 i4 u8 i8 f2 f4 f8 ?".split()
VERSIONS = h5f.LIBVER_EARLIEST, h5f.LIBVER_V18, h5f.LIBVER_V110, h5f.LIBVER_LATEST, h5f.LIBVER_LATEST

Shape = tuple[int, ...]


def call(function: str, settings: h5p.PropID, *numbers: int) -> None:
    assert getattr(LIBRARY, function)(ctypes.c_int64(settings.id), *numbers) >= 0, function


class Case:
    def __init__(self, folder: Path, seed: int) -> None:
        self.path, self.random, self.rng = folder / f"{seed}.h5", random.Random(seed), np.random.default_rng(seed)
        self.pick, self.between = self.random.choice, self.random.randint
        self.dtype = np.dtype(self.pick("<<>") + self.pick(TYPES))
        self.shape = tuple(self.between(1, self.pick([3, 9, 14])) for _ in range(self.between(1, 4)))
        if self.chance(0.2):
            self.shape = (self.between(100, 1500), *self.shape[:2])
        self.settings = h5p.create(h5p.DATASET_CREATE)
        self.traits: list[str] = []
        # For a dataset whose values h5py cannot read back, and for one whose chunks are only stored when written.
        self.values: np.ndarray | None = None
        self.stored: np.ndarray | None = None

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def numbers(self, shape: Shape) -> np.ndarray:
        """Noise that no filter can shrink, sparse counts, or a pattern that repeats from far back."""
        whole = 2.0 ** min(8 * self.dtype.itemsize, 15 if self.dtype.kind == "f" else 50)
        values = self.rng.uniform(-whole / 2, whole / 2, shape) + (whole / 2 if self.dtype.kind == "u" else 0)
        if self.dtype.kind == "b" or self.chance(0.4):
            values = self.rng.poisson(self.pick([0.02, 0.5, 20]), shape)
        elif self.chance(0.4):
            values = np.resize(values.ravel()[:self.pick([1, 7, 300, 5000])], shape)
        return values.astype(self.dtype)

    def create_file(self, path: Path) -> h5py.File:
        creation, access = h5p.create(h5p.FILE_CREATE), h5p.create(h5p.FILE_ACCESS)
        access.set_libver_bounds(self.pick(VERSIONS), h5f.LIBVER_LATEST)
        creation.set_userblock(self.pick([0, 0, 0, 512, 1024, 8192]))
        if self.chance(0.15):
            creation.set_sizes(4, 8)
        if self.chance(0.3):
            call("H5Pset_istore_k", creation, 2)
            call("H5Pset_sym_k", creation, 2, 2)
        if self.chance(0.15):
            self.traits.append("shared messages")
            call("H5Pset_shared_mesg_nindexes", creation, 1)
            call("H5Pset_shared_mesg_index", creation, 0, 0b1100000101010, 1)
        return h5py.File(h5f.create(bytes(path), h5f.ACC_TRUNC, creation, access))

    def create_dataset(self, group: h5py.Group, shape: Shape, most: Shape | None = None) -> h5py.Dataset:
        kind = h5t.py_create(self.dtype, logical=True).copy()
        if "N-bit" in self.traits:
            kind.set_precision(bits := self.between(2, 8 * self.dtype.itemsize))
            kind.set_offset(self.between(0, 8 * self.dtype.itemsize - bits))
        if self.chance(0.1):
            kind.commit(group.id, b"type")
        if self.chance(0.4):
            self.settings.set_fill_value(self.numbers((1,)))
        return h5py.Dataset(h5d.create(group.id, b"counts", kind, h5s.create_simple(shape, most), self.settings))

    def flat(self, group: h5py.Group) -> None:
        self.traits.append(layout := self.pick(["contiguous", "compact", "external"]))
        size = math.prod(self.shape) * self.dtype.itemsize
        if layout == "compact" and size < 60000:
            self.settings.set_layout(h5d.COMPACT)
        if layout == "external":
            self.settings.set_external(bytes(self.path.with_suffix(".a")), self.between(0, 9), self.between(1, size))
            self.settings.set_external(bytes(self.path.with_suffix(".b")), 0, h5f.UNLIMITED)
        dataset = self.create_dataset(group, self.shape)
        if layout == "external" or self.chance(0.9):
            dataset[...] = self.numbers(self.shape)

    def add_filters(self) -> None:
        packing = self.pick(["", "", "", "", "N-bit", "scale-offset"]) if self.dtype.kind in "iu" else ""
        if self.dtype.kind == "f" and self.dtype.itemsize > 2 and self.chance(0.2):
            packing = "scale-offset"
        if packing == "N-bit":
            call("H5Pset_nbit", self.settings)
        elif packing:
            self.settings.set_scaleoffset(*(h5z.SO_FLOAT_DSCALE, 2) if self.dtype.kind == "f" else (h5z.SO_INT, 0))
        blosc = 0, 0, 0, 0, self.between(0, 9), self.between(0, 2), self.between(0, 5)
        plug_ins = [
            ("LZF", h5z.FILTER_LZF, ()), ("Blosc", BLOSC, blosc), ("Blosc", BLOSC, blosc),
            ("LZ4", LZ4, (self.pick([0, 64, 1000]),)), ("deflate", h5z.FILTER_DEFLATE, (self.between(0, 9),))]
        if h5z.filter_avail(BITSHUFFLE) and not packing:
            plug_ins.append(("bitshuffle", BITSHUFFLE, (self.pick([0, 16, 256]), self.pick([0, 2]))))
        chain = [("shuffle", h5z.FILTER_SHUFFLE, ())] * self.chance(0.4) + [self.pick(plug_ins)] * self.chance(0.8)
        if self.chance(0.3) and not packing:
            place = len(chain) if chain and chain[-1][1] == BITSHUFFLE else self.between(0, len(chain))
            chain.insert(place, ("Fletcher-32", h5z.FILTER_FLETCHER32, ()))
        for _, number, options in chain:
            self.settings.set_filter(number, h5z.FLAG_OPTIONAL, options)
        self.traits += [packing] * bool(packing) + [name for name, _, _ in chain]

    def chunked(self, group: h5py.Group) -> None:
        index = self.pick(["single", "implicit", "fixed", "fixed", "extensible", "extensible", "extensible", "tree"])
        chunk = self.shape if index == "single" else tuple(
            self.between(1, self.pick([min(size, 2), size, size])) for size in self.shape)
        most = [size + (index != "single") * self.pick([0, 0, 1, 17]) for size in self.shape]
        endless = min(len(most), {"extensible": 1, "tree": self.between(2, 4)}.get(index, 0))
        for axis in self.random.sample(range(len(most)), endless):
            most[axis] = h5s.UNLIMITED
        self.settings.set_chunk(chunk)
        self.traits.append(index)
        if index == "implicit":
            self.settings.set_alloc_time(h5d.ALLOC_TIME_EARLY)
        elif self.chance(0.8):
            self.add_filters()
        if self.chance(0.1):
            self.traits.append("raw edges")
            call("H5Pset_chunk_opts", self.settings, 2)
        grows = index != "single" and self.chance(0.4)
        dataset = self.create_dataset(group, chunk if grows else self.shape, tuple(most))
        dataset.id.set_extent(self.shape)
        self.stored = np.full(self.shape, index == "implicit")
        for box in [self.box() for _ in range(self.between(0, 4))] if self.chance(0.4) else [self.box(whole=True)]:
            dataset[box] = self.numbers(self.stored[box].shape)
            self.stored[tuple(slice(s.start // n * n, -(-s.stop // n) * n) for s, n in zip(box, chunk))] = True

    def box(self, whole: bool = False) -> tuple[slice, ...]:
        ends = [(0, size) if whole else sorted(self.random.sample(range(size + 1), 2)) for size in self.shape]
        return tuple(slice(*pair) for pair in ends)

    def long(self, group: h5py.Group) -> None:
        """A few frames among so many chunks that the index has every kind of block, and pages."""
        self.shape = self.between(132_000, 300_000), 2
        self.settings.set_chunk((1, 2))
        self.traits.append("long")
        if self.chance(0.5):
            self.settings.set_deflate(1)
        dataset = self.create_dataset(group, self.shape, (self.pick([h5s.UNLIMITED] * 3 + [400_000]), 2))
        self.stored = np.zeros(self.shape, bool)
        for first in [131_050, self.shape[0] - 20, *self.rng.integers(0, self.shape[0] - 20, 40)]:
            dataset[first:first + 20], self.stored[first:first + 20] = self.numbers((20, 2)), True

    def zstandard(self, group: h5py.Group) -> None:
        """Debian has no plug-in for it. A chunk is one frame from libzstd, written directly as detectors do."""
        self.traits.append("Zstandard")
        self.settings.set_chunk((1, *self.shape[1:]))
        self.settings.set_filter(ZSTANDARD, h5z.FLAG_OPTIONAL, (3,))
        dataset, self.values = self.create_dataset(group, self.shape), self.numbers(self.shape)
        for frame in range(self.shape[0]):
            plain = self.values[frame:frame + 1].tobytes()
            packed = ctypes.create_string_buffer(2 * len(plain) + 200)
            room, size = ctypes.c_size_t(len(packed)), ctypes.c_size_t(len(plain))
            length = ZSTD.ZSTD_compress(packed, room, plain, size, 3)
            dataset.id.write_direct_chunk((frame,) + (0,) * (len(self.shape) - 1), packed.raw[:length])

    def virtual(self, group: h5py.Group) -> None:
        """Sources that follow one another or take turns along an axis, perhaps with no end."""
        axis, sources = self.random.randrange(len(self.shape)), self.between(1, 3)
        part, in_turns, endless = self.shape, self.chance(0.5), self.chance(0.3)
        self.traits.append("endless virtual" if endless else "virtual")

        def along(value: int, others: Shape) -> Shape:
            return *others[:axis], value, *others[axis + 1:]

        zeros, ones = (0,) * len(part), (1,) * len(part)
        shape = along(sources * part[axis], part)
        most = along(h5s.UNLIMITED, part) if endless else shape
        for index in range(sources):
            path, flat = self.path.with_suffix(f".{index}.h5"), not endless and self.chance(0.3)
            held = (math.prod(part),) if flat else part
            with self.create_file(path) as source:
                source.create_dataset("part", data=self.numbers(held), chunks=self.pick([None, True]))
            whole, picked = h5s.create_simple(shape, most), h5s.create_simple(held, most if endless else held)
            count = along(h5s.UNLIMITED if endless else part[axis], ones)
            if endless:
                picked.select_hyperslab(zeros, count, ones, along(1, part))
            if endless or in_turns:
                whole.select_hyperslab(along(index, zeros), count, along(sources, ones), along(1, part))
            else:
                whole.select_hyperslab(along(index * part[axis], zeros), ones, ones, part)
            self.settings.set_virtual(whole, path.name.encode(), b"part", picked)
        self.create_dataset(group, shape, most)

    def write(self) -> str:
        """Returns the name under which to read the dataset."""
        with self.create_file(self.path) as file:
            group = file.create_group("run/spad", track_order=self.chance(0.3))
            for index in range(self.pick([0, 0, 3, 20, 20, 700])):
                group[f"a link with a long name {index}"] = h5py.SoftLink("/run")
            kinds = {self.chunked: 70, self.flat: 12, self.virtual: 10, self.zstandard: 5, self.long: 3}
            self.random.choices(list(kinds), list(kinds.values()))[0](group)
            for index in range(self.pick([0, 2, 12])):
                group["counts"].attrs[f"note {index}"] = index
            file["soft"], file["hard"] = h5py.SoftLink("/run/spad/counts"), group
        if self.chance(0.1):
            target, self.path = self.path.name, self.path.with_suffix(".master.h5")
            with self.create_file(self.path) as master:
                master["run"], master["soft"] = h5py.ExternalLink(target, "run"), h5py.ExternalLink(target, "soft")
            self.traits.append("external link")
            return self.pick(["soft", "run/spad/counts"])
        return self.pick(["soft", "hard/counts", "run/spad/counts"])


def main(folder: Path, first: int, count: int) -> None:
    expect = Expected(folder)
    for seed in range(first, first + count):
        case = Case(folder, seed)
        name = case.write()
        with h5py.File(case.path) as file:
            expect.numbers(case.path, name, file[name][...] if case.values is None else case.values)
        expect.entries[-1]["traits"] = case.traits
        if case.stored is not None:
            expect.entries[-1]["unwritten"] = np.flatnonzero(
                np.diff(~case.stored.reshape(len(case.stored), -1).all(1), prepend=False)).tolist()
    expect.save()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
