import math
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import spadfast
from spadfast import Engine, InvalidInput, Options, PushStatus

SENSOR = spadfast.Sensor(rows=4, columns=6, bins=32, bin_width_m=0.1, pulse_sigma_m=0.1, guide_width=24,
                         guide_height=16, guide_period_s=1, frames_per_guide=1)
GUIDE = np.tile(np.repeat(np.uint8([60, 180]), 12), (16, 1))
COUNTS = np.zeros((4, 6, 32), np.uint16)
COUNTS[:, :3, 7] = COUNTS[:, 3:, 20] = 100


def still(sensor=SENSOR, options=Options(), guide=GUIDE, counts=COUNTS):
    with Engine(sensor, options) as engine:
        for time_s in range(2):
            assert engine.push_guide(guide, time_s) is engine.push_histogram(counts, time_s) is PushStatus.ACCEPTED
        engine.flush()
        return list(engine)


def left_and_right(result):
    return [float(result.depth_m[8, 3]), float(result.depth_m[8, 20])]


def test_a_still_scene():
    maps = still()
    assert [(result.index, result.time_s) for result in maps] == [(0, 0), (1, 1)]
    assert left_and_right(maps[0]) == pytest.approx([0.7, 2.0], abs=0.02)
    assert maps[0].confidence[8, 3] > 0.5 and maps[0].iterations >= 1 and maps[0].photon_frames >= 1


@pytest.mark.parametrize("change, expected", [
    ({"range_offset_m": 10}, [10.7, 12.0]),
    ({"bin_width_m": 0.2, "pulse_sigma_m": 0.2}, [1.4, 4.0]),
    ({"corners": [[24, 0], [0, 0], [0, 16], [24, 16]]}, [2.0, 0.7]),
    ({"pixel_offsets_m": np.tile(np.repeat([0.2, -0.1], 3), (4, 1))}, [0.5, 2.1]),
    ({"bins_reversed": True}, [2.4, 1.1]),
    ({"wrap_before_m": 1}, [3.9, 2.0]),
    ({"pulse_shape": [0.3, 1, 0.3], "counts_per_photon": 2, "interleaved": True}, [0.7, 2.0])])
def test_the_description_reaches_the_engine(change, expected):
    assert left_and_right(still(replace(SENSOR, **change))[0]) == pytest.approx(expected, abs=0.04)


def test_a_gate_looks_past_glass():
    counts = COUNTS.copy()
    counts[:, :, 1] = 500
    result = still(replace(SENSOR, gate_m=(0.5, math.inf)), counts=counts)[0]
    assert left_and_right(result) == pytest.approx([0.7, 2.0], abs=0.02)


@pytest.mark.parametrize("tables", [
    {"fixed_returns": 500 * (np.arange(32) == 14)},
    {"relative_bin_widths": np.broadcast_to(np.arange(32) != 14, (4, 6, 32))}])
def test_a_table_by_bin_removes_a_false_return(tables):
    counts = COUNTS.copy()
    counts[:, :, 14] = 500
    assert left_and_right(still(counts=counts)[0]) == pytest.approx([1.4, 1.4], abs=0.04)
    assert left_and_right(still(replace(SENSOR, **tables), counts=counts)[0]) == pytest.approx([0.7, 2.0], abs=0.04)


def test_memory_is_planned_and_a_job_that_cannot_fit_is_refused():
    small = spadfast.plan_memory(SENSOR)
    assert small.fits and 0 < small.cpu_bytes < 100 << 20 and small.cuda_device_bytes > 0
    huge = replace(SENSOR, guide_width=8192, guide_height=8192), Options(queue_guides=1024, backend="cpu")
    plan = spadfast.plan_memory(*huge)
    assert plan.cpu_bytes > 256 << 30 and plan.fits == (plan.cpu_bytes <= plan.available_bytes)
    if not plan.fits:
        with pytest.raises(InvalidInput, match="This job needs"):
            Engine(*huge)


def test_options_reach_the_engine():
    maps = still(options=Options(rate=2, iterations=1, threads=1, backend="cpu", tolerance_m=0))
    assert [(result.time_s, result.iterations) for result in maps] == [(0, 1), (0.5, 1), (1, 1)]


@pytest.mark.parametrize("convert", [
    np.float64, np.float32, np.int64, np.uint16, np.asfortranarray, np.ndarray.tolist,
    lambda array: array.astype(">u2"), lambda array: np.repeat(array, 2, axis=1)[:, ::2]])
def test_any_type_and_layout_gives_the_same_depth(convert):
    assert_array_equal(still(guide=convert(GUIDE), counts=convert(COUNTS))[0].depth_m, still()[0].depth_m)


@pytest.mark.parametrize("kind", [np.uint8, np.uint16, np.float64])
def test_the_guided_prior_averages_colour(kind):
    guided, colour = Options(prior="guided"), np.dstack([GUIDE - 9, GUIDE, GUIDE + 9]).astype(kind)
    assert_array_equal(still(options=guided, guide=colour)[0].depth_m, still(options=guided)[0].depth_m)


@pytest.mark.parametrize("kind, none", [(np.uint16, 65535), (np.uint8, 255), (np.int8, -1), (np.int32, 65536 + 3),
                                        (np.float32, np.nan), (np.float64, np.inf)])
def test_codes_for_no_photon(kind, none):
    frames = np.full((100, 4, 6), none, kind)
    frames[::5] = 40
    with Engine(replace(SENSOR, format="binary", bins=300, frames_per_guide=100)) as engine:
        engine.push_guide(GUIDE, 0)
        engine.push_binary_frames(frames[0], -0.5)
        engine.push_binary_frames(frames[1:], np.arange(1, 100) / 100 - 0.5)
        engine.flush()
        assert left_and_right(engine.receive()) == pytest.approx([4, 4], abs=0.02)


def test_receives_into_the_callers_arrays():
    depth, confidence = np.zeros((2, 16, 24), np.float32)
    with Engine(SENSOR) as engine:
        engine.push_guide(GUIDE, 0)
        engine.push_histogram(COUNTS, 0)
        assert engine.receive(0.01) is None
        engine.flush()
        for wrong in (depth.astype(float), depth.T, depth[:, ::-1], np.broadcast_to(depth, depth.shape)):
            with pytest.raises(InvalidInput, match="float32 array of shape"):
                engine.receive(out=(wrong, confidence))
        result = engine.receive(out=(depth, confidence))
        assert result.depth_m is depth and left_and_right(result) == pytest.approx([0.7, 2.0], abs=0.02)


def test_statuses_and_counters():
    with Engine(SENSOR, Options(overflow="drop", backend="cpu")) as engine:
        statuses = [engine.push_guide(GUIDE, time_s) for time_s in (0, 0, 3, 2, 1, *range(4, 100))]
        assert [status.name for status in statuses[:4]] == ["ACCEPTED", "REPEATED", "ACCEPTED", "LATE"]
        guides = engine.counters.guides
        assert (guides.repeated, guides.late, guides.missing) == (1, 2, 2)
        assert guides.dropped == statuses.count(PushStatus.DROPPED) > 0
        assert guides.accepted == statuses.count(PushStatus.ACCEPTED)
        assert engine.backend == "cpu" and engine.backend_reason and engine.delay_guides > 0


@pytest.mark.parametrize("misuse, words", [
    (lambda: still(guide=GUIDE.T), r"shape \(24, 16\)"),
    (lambda: still(counts=COUNTS.transpose(2, 0, 1)), "counts has shape"),
    (lambda: still(guide=GUIDE + 0j), "complex"),
    (lambda: Engine(replace(SENSOR, rows=2**32 + 4)), "rows is 4294967300"),
    (lambda: Engine(replace(SENSOR, rows=4.5)), "rows is 4.5"),
    (lambda: Engine(replace(SENSOR, format="raw")), "histogram, binary"),
    (lambda: Engine(replace(SENSOR, bins=0)), "number of bins"),
    (lambda: Engine(replace(SENSOR, pixel_offsets_m=np.zeros((6, 4)))), r"pixel_offsets_m has shape \(6, 4\)"),
    (lambda: Engine(replace(SENSOR, bad_pixels=np.full((4, 6), 256))), "Every pixel"),
    (lambda: Engine(replace(SENSOR, camera_matrix=[[20, 0, 0], [0, 20, 0], [12, 8, 1]])), "transposed"),
    (lambda: Engine(replace(SENSOR, camera_distortion=[0.1, 0, 0, 0])), "needs camera_matrix"),
    (lambda: Engine(replace(SENSOR, array_offset_m=(0.1, 0, 0))), "focal length"),
    (lambda: Engine(replace(SENSOR, calibration="absent.npz")), "absent.npz"),
    (lambda: Engine(SENSOR, Options(prior="hvsr")), "learned, guided"),
    (lambda: Engine(SENSOR, Options(rate=0)), "rate is 0"),
    (lambda: Engine(SENSOR).receive(math.nan), "wait_s"),
    (lambda: Engine(replace(SENSOR, format="binary")).push_binary_frames(np.full((4, 6), 0.5), 0), "fractions")])
def test_misuse_is_named(misuse, words):
    with pytest.raises(InvalidInput, match=words):
        misuse()


@pytest.mark.parametrize("stop, error", [(Engine.cancel, spadfast.Cancelled), (Engine.close, spadfast.InvalidState)])
def test_waiting_calls_are_woken(stop, error):
    def flood():
        for time_s in range(10_000):
            engine.push_guide(GUIDE, time_s)

    with ThreadPoolExecutor(2) as pool, Engine(SENSOR, Options(stall_timeout_s=math.inf)) as engine:
        waiting = [pool.submit(flood), pool.submit(engine.receive, math.inf)]
        while engine.counters.guides.accepted < 4:
            pass
        stop(engine)
        assert all(isinstance(call.exception(60), error) for call in waiting)


def test_cancel_lasts_until_reset():
    with Engine(SENSOR) as engine:
        engine.cancel()
        with pytest.raises(spadfast.Cancelled):
            engine.push_guide(GUIDE, 0)
        engine.reset()
        assert engine.push_guide(GUIDE, 0) is PushStatus.ACCEPTED


def test_ctrl_c_breaks_an_endless_wait():
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with Engine(SENSOR) as engine, pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            next(iter(engine))
    finally:
        signal.signal(signal.SIGALRM, before)
