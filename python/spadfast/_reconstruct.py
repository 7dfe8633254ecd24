"""A recording to depth, in one call."""
from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._call import Call
from ._errors import BY_EXIT_CODE, CaptureWarning, Error, InvalidInput
from ._windows import WindowedArray

# The keys that name a file of numbers, for which an array can stand.
ARRAY_KEYS = {"photons", "guide", "irf", "photon_times", "guide_times", "pixel_offsets_m", "bad_pixels"}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `reconstruct` made."""

    depth_m: NDArray[np.float32]
    """[map, y, x]: metres along each pixel's ray. NaN outside the array's view."""
    confidence: NDArray[np.float32]
    """The same shape, 0 to 1. Below 0.5, no surface was seen or the depth is likely wrong."""
    warnings: list[str]
    """What was assumed, and what looks wrong."""
    times: NDArray[np.float64]
    """Of each map, after the first guide: in seconds if the capture has a clock, else in guide periods."""
    capture: dict[str, Any]
    """Every key as it was resolved, with the estimates and the corners that were found."""
    record: dict[str, Any]
    """How it was made: what the command prints with --json."""

    def __repr__(self) -> str:
        return f"<spadfast.Result: depth_m and confidence of shape {self.depth_m.shape}, warnings: {self.warnings}>"


def reconstruct(photons: Any, guide: Any = None, *, progress: bool | Callable[[int, int], object] = False,
                **keywords: Any) -> Result:
    """Makes a depth map and a confidence map for each guide frame, exactly as `spadfast reconstruct` does.

        result = spadfast.reconstruct(photons, guide, bin_width_m=0.0375)
        trusted_m = numpy.where(result.confidence >= 0.5, result.depth_m, numpy.nan)

    photons: counts [frame, y, x, bin], or the bin of each pixel's one photon [frame, y, x]. `axes` gives any other
        order. A memory map or an h5py dataset is read a window at a time. A path names a file, or a capture's folder.
    guide: the camera's frames, [frame, y, x] or [frame, y, x, 3], or a path. Without it, the counts serve as one.
    progress: True shows it on standard error. A function is called with the maps done and the maps in all.
    keywords: the keys of capture.json and the command's flags, with _ for -, such as `gate_m=(0.5, 4)`,
        `sensor_corners="auto"`, `frames=(0, 100)` or `prior="guided"`. `spadfast reconstruct --help` lists them, and
        messages spell them as it does. An array can stand for a file of numbers. `output=FOLDER` writes the result as
        the command does, with `format` and `report` if they are given, and returns memory maps of it.

    Each warning is also issued as a `CaptureWarning`. Bad input raises `InvalidInput`. Ctrl-C stops the work.
    """
    call = Call(*_request({"photons": photons, "guide": guide, **keywords}))
    call.run(progress if callable(progress) else _show_progress if progress else None)
    answer = call.answer
    for warning in answer["warnings"]:
        warnings.warn(warning, CaptureWarning, stacklevel=2)
    if "error" in answer:
        raise BY_EXIT_CODE.get(answer["exit_code"], Error)(answer["error"])

    maps, times = call.maps, answer.pop("times", [])
    if "output" in answer:
        folder = Path(answer["output"])
        maps = [np.load(folder / name, mmap_mode="r") for name in ("depth.npy", "confidence.npy")]
        times = [entry["time"] for entry in json.loads((folder / "run.json").read_bytes())["maps"]]
    # A dry run makes no maps.
    depth_m, confidence = maps or np.empty((2, 0, *answer["shape"][1:]), np.float32)
    return Result(depth_m, confidence, answer["warnings"], np.array(times, np.float64), answer["capture"], answer)


def _show_progress(done: int, total: int) -> None:
    print(f"\r{done}/{total} maps", end="\n" if done == total else "", file=sys.stderr, flush=True)


def _request(keywords: dict[str, Any]) -> tuple[list[str], list[WindowedArray]]:
    """The command's arguments, and the arrays that stand for files."""
    arguments, arrays = [], []
    for key, value in keywords.items():
        if value is None or (key == "version" and value == 1):
            continue
        if key in ("help", "json", "version"):
            raise InvalidInput(f"reconstruct does not take {key}={value!r}.")
        if key in ARRAY_KEYS and not isinstance(value, (str, bytes, os.PathLike)):
            arrays.append(WindowedArray(key, value))
        elif key == "photons" and _is_capture(Path(os.fsdecode(value))):
            arguments.append(os.path.abspath(os.fsdecode(value)))
        else:
            arguments.append(f"--{key.replace('_', '-')}={_text(key, value)}")
    return arguments, arrays


def _is_capture(path: Path) -> bool:
    return (path / "capture.json").is_file() or (path.suffix == ".json" and path.is_file())


def _text(key: str, value: Any) -> str:
    """A keyword's value, as its flag takes it. A float keeps every digit."""
    if isinstance(value, (str, bytes, os.PathLike)):
        if not os.fsdecode(value):
            raise InvalidInput(f"{key} is empty. Give it a value, or None.")
        return os.fsdecode(value)
    if key == "frames" and isinstance(value, (slice, range)) and value.step in (None, 1):
        value = (value.start, value.stop)
    try:
        plain = json.loads(json.dumps(value, default=lambda item: np.asarray(item).tolist()))
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidInput(f"{key} cannot be {value!r}.") from error
    if isinstance(plain, list) and key in ("frames", "gate_m", "format"):
        return ("," if key == "format" else ":").join("" if item is None else str(item) for item in plain)
    return json.dumps(plain)
