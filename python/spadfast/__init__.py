"""Depth video from single-photon LiDAR data and a camera's frames, with NumPy arrays in and out.

`reconstruct` turns a recording into depth in one call. `Engine` does the same for frames that arrive live.
"""
from ._engine import Engine, plan_memory, vector_bits, version
from ._errors import Cancelled, CaptureWarning, DeviceError, Error, InvalidInput, InvalidState, MissingDependency
from ._reconstruct import Result, reconstruct
from ._types import Counters, DepthMap, MemoryPlan, Options, PushStatus, Sensor, StreamCounters

__all__ = [
    "Cancelled", "CaptureWarning", "Counters", "DepthMap", "DeviceError", "Engine", "Error", "InvalidInput",
    "InvalidState", "MemoryPlan", "MissingDependency", "Options", "PushStatus", "Result", "Sensor", "StreamCounters",
    "plan_memory", "reconstruct", "vector_bits", "version",
]
