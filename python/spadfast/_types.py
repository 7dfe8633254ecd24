"""What a host gives to an engine and gets back. The names are those of spadfast.h."""
from __future__ import annotations

import enum
import os
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Sensor:
    """The SPAD array and the camera beside it."""

    rows: int
    columns: int
    bins: int
    bin_width_m: float
    pulse_sigma_m: float
    guide_width: int
    guide_height: int
    guide_period_s: float
    frames_per_guide: float
    format: Literal["histogram", "binary"] = "histogram"
    range_offset_m: float = 0
    """Range of the centre of bin 0."""
    gate_m: tuple[float, float] | None = None
    """Returns outside (near, far) are ignored."""
    pulse_shape: ArrayLike | None = None
    """A measured pulse, one value a bin. None means Gaussian."""
    interleaved: bool = False
    """Whether an all-zero histogram means that the pixel was not read in that frame."""
    pile_up: bool = True
    """Whether a binary frame records only the earliest photon."""
    counts_per_photon: float = 1
    corners: ArrayLike | None = None
    """Four (x, y) in guide pixels: the first row's start and end, then the last row's end and start."""
    calibration: str | os.PathLike[str] | None = None
    """A file that `spadfast calibrate` wrote."""
    pixel_offsets_m: ArrayLike | None = None
    """[row, column]: what each pixel adds to the true range."""
    bad_pixels: ArrayLike | None = None
    """[row, column]: not 0 where a pixel is to be ignored."""
    relative_bin_widths: ArrayLike | None = None
    """[row, column, bin] or [bin]: 1 for an even bin."""
    fixed_returns: ArrayLike | None = None
    """[row, column, bin] or [bin]: mean counts that the optics add to each frame."""
    pulses_per_frame: float | None = None
    """Each histogram sums this many first-photon trials, so correct it for pile-up."""
    wrap_before_m: float | None = None
    """The bins span one laser period, and a return nearer than this is one period further."""
    bins_reversed: bool = False
    """Whether later bins are nearer. `range_offset_m` stays the range of the nearest."""
    photon_lag: float = 0
    """Photon frames were taken this many guide periods later than their stamps say."""
    field_of_view_degrees: float | None = None
    """The angle across the guide, for a camera whose matrix is not known."""
    camera_matrix: ArrayLike | None = None
    """OpenCV's 3 x 3."""
    camera_distortion: ArrayLike | None = None
    """OpenCV's (k1, k2, p1, p2, k3)."""
    array_offset_m: ArrayLike | None = None
    """Where the array is, seen from the camera: (right, down, ahead)."""


@dataclass(frozen=True)
class Options:
    """Settings. None means the engine's default."""

    method: Literal["pnp", "naive"] = "pnp"
    alignment: Literal["xyz", "xy", "none"] = "xyz"
    backend: Literal["auto", "cpu", "cuda"] = "auto"
    overflow: Literal["block", "drop"] = "block"
    """What a push does when its queue is full."""
    iterations: int | None = None
    tolerance_m: float | None = None
    """With 4 or more iterations: skip to the last pass once depth changes by less than this, as an RMS."""
    rate: int | None = None
    """Maps for each guide period."""
    threads: int | None = None
    queue_guides: int | None = None
    in_time_order: bool = False
    """Whether both streams are pushed merged in time order, so that a gap never causes a wait."""
    stall_timeout_s: float | None = None
    prior: Literal["learned", "guided"] | None = None
    """What sharpens the depth: a small network, which is the default, or smoothing along the guide."""


@dataclass(frozen=True)
class MemoryPlan:
    """The memory that an engine would set aside."""

    cpu_bytes: int
    """The computer's memory, with the CPU back end."""
    cuda_host_bytes: int
    cuda_device_bytes: int
    """The card's memory, with the CUDA back end."""
    available_bytes: int
    """The most that a job may plan on this computer."""
    fits: bool
    """If not, the CPU back end refuses the job here, and says which settings would shrink it."""


class PushStatus(enum.Enum):
    """What became of a pushed frame. All but the first mean that it was discarded."""

    ACCEPTED = 0
    LATE = 1
    REPEATED = 2
    DROPPED = 3


@dataclass(frozen=True, eq=False)
class DepthMap:
    """One map. Both arrays are [y, x], at the guide's size."""

    depth_m: NDArray[np.float32]
    confidence: NDArray[np.float32]
    index: int
    time_s: float
    iterations: int
    change_m: float
    photon_frames: int


@dataclass(frozen=True)
class StreamCounters:
    """What became of one stream's frames."""

    accepted: int
    late: int
    repeated: int
    dropped: int
    missing: int
    unused: int


@dataclass(frozen=True)
class Counters:
    """Totals since the engine was made or last reset."""

    photons: StreamCounters
    guides: StreamCounters
    maps: int
