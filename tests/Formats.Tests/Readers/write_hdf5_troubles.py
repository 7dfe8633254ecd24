"""`write_hdf5_troubles.py OUT`: HDF5 files that labs have had trouble with. Value i of `counts` is always i."""
from __future__ import annotations

import shutil
import sys
from pathlib import Path

import h5py
import numpy as np

OUT = Path(sys.argv[1])
COUNTS = np.arange(10 * 6 * 8, dtype="u2").reshape(10, 6, 8)
GROWING = dict(maxshape=(None, 6, 8), chunks=(1, 6, 8))


def save(name: str, data: np.ndarray = COUNTS, file: dict[str, object] | None = None, **options: object) -> Path:
    with h5py.File(OUT / name, "w", **(file or {})) as out:
        out.create_dataset("counts", data=data, **options)
    return OUT / name


def link(name: str, target: str) -> None:
    with h5py.File(OUT / name, "w") as master:
        master["counts"] = h5py.ExternalLink(target, "counts")


def write_sound() -> None:
    latest = dict(libver="latest")
    save("checksums.h5", fletcher32=True, chunks=(2, 6, 8))
    save("long.h5", np.arange(140_000, dtype="u4").reshape(-1, 1), latest, maxshape=(None, 1), chunks=(1, 1))
    save("below-maxshape.h5", file=latest, maxshape=(10, 6, 34), chunks=(4, 4, 1), compression="gzip")
    save("lzf-unshrunk.h5", compression="lzf", chunks=(1, 2, 8))
    save("user-block.h5", file=dict(userblock_size=1024))
    (OUT / "jammed.h5").write_bytes(bytes(512) + save("plain.h5").read_bytes())
    link("master.h5", "plain.h5")
    link("moved.h5", "D:\\runs\\plain.h5")


def write_stopped() -> None:
    for name, version in ("cut-earliest.h5", "earliest"), ("cut-latest.h5", "latest"), ("cut-flat.h5", "latest"):
        data = save(name, file=dict(libver=version), **({} if "flat" in name else GROWING)).read_bytes()
        (OUT / name).write_bytes(data[:data.index(COUNTS[3].tobytes()) + 20])
    with h5py.File(OUT / "writing.h5", "w", libver="latest") as file:
        counts = file.create_dataset("counts", (0, 6, 8), "u2", fillvalue=65535, **GROWING)
        file.swmr_mode = True
        counts.resize(10, 0)
        counts[:7] = COUNTS[:7]
        counts.flush()
        shutil.copy(OUT / "writing.h5", OUT / "unclosed.h5")
    layout = h5py.VirtualLayout(COUNTS.shape, "u2")
    layout[:5] = h5py.VirtualSource(save("first.h5", COUNTS[:5]).name, "counts", (5, 6, 8))
    layout[5:] = h5py.VirtualSource("second.h5", "counts", (5, 6, 8))
    with h5py.File(OUT / "half-there.h5", "w") as file:
        file.create_virtual_dataset("counts", layout)


def write_refused() -> None:
    save("szip.h5", compression="szip")
    save("bzip2.h5", compression=307)
    with h5py.File(OUT / "bzip2.h5", "a") as file:
        file["mask"] = np.ones((6, 8))
    save("records.h5", np.zeros((3, 4), "u2,f4"))
    save("long-double.h5", COUNTS.astype(np.longdouble))
    save("family-%d.h5", file=dict(driver="family", memb_size=2500))
    link("lost.h5", "gone.h5")
    (OUT / "inner").mkdir()
    link("inner/outward.h5", "../plain.h5")
    data = bytearray((OUT / "checksums.h5").read_bytes())
    data[data.index(COUNTS[4].tobytes()) + 9] ^= 16
    (OUT / "flipped.h5").write_bytes(data)


write_sound()
write_stopped()
write_refused()
