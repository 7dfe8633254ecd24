"""spadfast.reconstruct against the command, and the streaming engine against both."""
import json
import re
import signal
import sys
import threading

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import spadfast
from spadfast import InvalidInput, _reconstruct

pytestmark = pytest.mark.filterwarnings("ignore::spadfast.CaptureWarning")


@pytest.fixture(scope="module")
def photons(recording):
    return np.load(recording / "photons.npy")


@pytest.fixture(scope="module")
def guides(recording):
    return np.load(recording / "guides.npy")


@pytest.fixture(scope="module")
def plain(photons, guides):
    return spadfast.reconstruct(photons, guides, bin_width_m=0.05)


@pytest.fixture
def command(run, root, tmp_path):
    """The depth, confidence and record that the command gives for flags, and for arrays saved as files."""
    def result(*flags, **arrays):
        for key, array in arrays.items():
            np.save(tmp_path / f"{key}.npy", array)
        files = [f"--{key.replace('_', '-')}={tmp_path / key}.npy" for key in arrays]
        record = run(root / "dist/spadfast", "reconstruct", *files, *flags, "-o", tmp_path / "out", "--force", "--json")
        return np.load(tmp_path / "out/depth.npy"), np.load(tmp_path / "out/confidence.npy"), json.loads(record)
    return result


def assert_same(result, depth, confidence, record):
    assert_array_equal(result.depth_m, depth, strict=True)
    assert_array_equal(result.confidence, confidence, strict=True)
    assert len(result.warnings) == len(record["warnings"]) and result.record["prior"] == record["prior"]


class Watched:
    """An array that can only be sliced, and that shows each window to a function."""

    def __init__(self, array, watch):
        self.array, self.watch, self.shape, self.dtype = array, watch, array.shape, array.dtype

    def __getitem__(self, window):
        self.watch(self.array[window])
        return self.array[window]


def test_two_arrays_give_the_commands_depth_and_estimates(command, photons, guides, plain):
    *maps, record = command("--bin-width-m=0.05", photons=photons, guide=guides)
    assert_same(plain, *maps, record)
    assert {key for key in record["capture"] if plain.capture[key] != record["capture"][key]} == {"photons", "guide"}
    assert plain.warnings == record["warnings"] and plain.times.tolist() == list(range(12))


@pytest.mark.parametrize("keywords, flags", [
    ({"prior": "guided", "rate": np.int64(2), "frames": (3, 6)}, "--prior guided --rate 2 --frames 3:6"),
    ({"method": "naive", "frames": slice(9, None), "pile_up": False}, "--method naive --frames 9: --pile-up false"),
    ({"paper": True, "frames": "0:2", "range_offset_m": -1 / 3}, f"--paper --frames 0:2 --range-offset-m={-1 / 3}"),
    ({"gate_m": (1.5, np.inf), "sensor_corners": np.array([[128, 0], [0, 0], [0, 96], [128, 96]])},
     "--gate-m 1.5:inf --sensor-corners [[128,0],[0,0],[0,96],[128,96]]")])
def test_keywords_are_the_flags(command, photons, guides, keywords, flags):
    expected = command("--bin-width-m=0.05", *flags.split(), photons=photons, guide=guides)
    assert_same(spadfast.reconstruct(photons, guides, bin_width_m=0.05, **keywords), *expected)


def test_arrays_stand_for_every_file_of_numbers(command, photons, guides):
    random = np.random.default_rng(2)
    arrays = {
        "photons": photons, "guide": np.stack([guides, guides // 2, 255 - guides], axis=-1),
        "irf": np.array([0.1, 0.6, 1, 0.7, 0.2]), "photon_times": (np.arange(len(photons)) + 0.5) / 2000,
        "guide_times": np.arange(12) / 10, "pixel_offsets_m": random.normal(0, 0.02, (12, 16)),
        "bad_pixels": random.random((12, 16)) < 0.05}
    assert set(arrays) == _reconstruct.ARRAY_KEYS
    assert_same(spadfast.reconstruct(**arrays, bin_width_m=0.05), *command("--bin-width-m=0.05", **arrays))


def test_only_the_calibration_must_be_a_file(run, root):
    flags = re.findall(r"--([\w-]+) (?:FILE|PATH)", run(root / "dist/spadfast", "reconstruct", "--help"))
    others = {flag.replace("-", "_") for flag in flags} - _reconstruct.ARRAY_KEYS
    assert others == {"calibration", "weights", "trace"}


def test_histograms_with_no_guide_warn_as_the_command_does(command, photons):
    counts = (photons.reshape(11, 200, 12, 16, 1) == np.arange(64)).sum(axis=1)
    with pytest.warns(spadfast.CaptureWarning, match="no guide"):
        result = spadfast.reconstruct(counts, bin_width_m=0.05)
    *maps, record = command("--bin-width-m=0.05", photons=counts)
    assert_same(result, *maps, record)
    assert result.warnings == [re.sub(r"\S+/photons\.npy", "photons", warning) for warning in record["warnings"]]


def test_corners_are_found_as_the_command_finds_them(run, root, command, tmp_path):
    folder = tmp_path / "capture"
    run(root / "dist/spadfast", "simulate", "-o", folder, "--sensor", "small", "--guides", "6")
    result = spadfast.reconstruct(folder, sensor_corners="auto", frames=(2, 3))
    *maps, record = command(folder, "--sensor-corners=auto", "--frames=2:3")
    assert_same(result, *maps, record)
    assert np.shape(result.capture["sensor_corners"]) == (4, 2) and result.capture == record["capture"]


@pytest.mark.parametrize("convert", [
    np.asfortranarray, lambda array: array.astype(array.dtype.newbyteorder(">")),
    lambda array: np.repeat(array, 2, axis=1)[:, ::2], lambda array: array[::-1].copy()[::-1], list])
def test_any_layout_gives_the_same_depth(photons, guides, plain, convert):
    result = spadfast.reconstruct(convert(photons), convert(guides), bin_width_m=0.05)
    assert_array_equal(result.depth_m, plain.depth_m)


def test_memory_maps_hdf5_and_paths_give_the_same_depth(recording, photons, guides, plain, tmp_path):
    mapped = np.load(recording / "photons.npy", mmap_mode="r")
    assert_array_equal(spadfast.reconstruct(mapped, recording / "guides.npy", bin_width_m=0.05).depth_m, plain.depth_m)
    with h5py.File(tmp_path / "run.h5", "w") as file:
        stored = file.create_dataset("photons", data=photons.transpose(1, 2, 0), chunks=(5, 7, 300), compression="lzf")
        assert_array_equal(spadfast.reconstruct(stored, guides, bin_width_m=0.05, axes="yxf").depth_m, plain.depth_m)


def test_unsaved_changes_to_a_private_map_are_used_and_kept(recording, photons, guides):
    changed = np.load(recording / "photons.npy", mmap_mode="c")
    changed[photons < 64] += 10
    result = spadfast.reconstruct(changed, guides, bin_width_m=0.05)
    assert result.depth_m[:, 5, 5] == pytest.approx(3, abs=0.04) and not np.array_equal(changed, photons)


def test_a_long_memory_map_is_never_held_whole(run, tmp_path):
    script = """
import re, numpy as np, spadfast
def peak_mib(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10
counts = np.lib.format.open_memmap("counts.npy", "w+", np.float32, (2000, 8, 8, 1024))
counts[0, :, :, 7] = 50
before = peak_mib()
result = spadfast.reconstruct(counts, np.ones((201, 8, 8)), bin_width_m=0.1, axes="fyxb", method="naive")
print(len(result.depth_m), counts.nbytes >> 20, peak_mib() - before, counts[0, 0, 0, 7])
"""
    maps, file_mib, grown_mib, written = map(float, run(sys.executable, "-c", script, cwd=tmp_path).split())
    assert (maps, file_mib, written) == (201, 500, 50) and grown_mib < file_mib / 3


def test_progress_comes_on_the_callers_thread(photons, guides, capsys):
    steps = []
    spadfast.reconstruct(photons, guides, bin_width_m=0.05, frames=(0, 3),
                         progress=lambda *step: steps.append((*step, threading.get_ident())))
    assert steps == [(done, 3, threading.get_ident()) for done in (1, 2, 3)] and capsys.readouterr() == ("", "")
    spadfast.reconstruct(photons, guides, bin_width_m=0.05, frames=(0, 3), progress=True)
    assert capsys.readouterr().err.endswith("3/3 maps\n")


def test_ctrl_c_stops_the_work_and_the_next_call_is_sound(photons, guides, plain):
    windows, endless = [], np.broadcast_to(photons[0], (1_000_000, 12, 16))
    with pytest.raises(KeyboardInterrupt):
        spadfast.reconstruct(
            Watched(endless, lambda window: windows.append(window.size)), np.broadcast_to(guides[0], (5001, 96, 128)),
            bin_width_m=0.05, bins=64, progress=lambda *_: signal.raise_signal(signal.SIGINT))
    assert sum(windows) < endless.size / 2
    assert "spadfast.reconstruct" not in [thread.name for thread in threading.enumerate()]
    assert_array_equal(spadfast.reconstruct(photons, guides, bin_width_m=0.05).depth_m, plain.depth_m)


def test_an_arrays_own_error_reaches_the_caller(photons, guides):
    def fail(window):
        raise OSError("the disk has gone")

    with pytest.raises(OSError, match="the disk has gone"):
        spadfast.reconstruct(photons, Watched(guides, fail), bin_width_m=0.05)


def test_output_writes_a_result_whose_parts_tell_captures_apart(run, root, photons, guides, plain, tmp_path):
    def part(name, counts, frames, **keywords):
        return spadfast.reconstruct(counts, guides, bin_width_m=0.05, frames=frames, output=tmp_path / name, **keywords)

    first = part("first", photons, (0, 5), report=True, format=["tiff", "png"])
    assert_array_equal(first.depth_m, plain.depth_m[:5])
    assert first.times.tolist() == list(range(5))
    assert {"report.html", "depth.tif", "png", "preview.png"} <= {path.name for path in (tmp_path / "first").iterdir()}
    assert part("other", photons[::-1], (5, 12)).record["data_id"] != first.record["data_id"]
    part("second", photons, (5, 12))
    run(root / "dist/spadfast", "merge", "first", "second", "-o", "whole", cwd=tmp_path)
    assert_array_equal(np.load(tmp_path / "whole/depth.npy"), plain.depth_m)


def test_a_dry_run_makes_no_maps(photons, guides):
    result = spadfast.reconstruct(photons, guides, bin_width_m=0.05, dry_run=True)
    assert result.depth_m.shape == (0, 96, 128) and result.record["shape"] == [12, 96, 128]
    assert result.record["memory"]["cpu_bytes"] > 0


def test_a_result_too_large_for_memory_is_refused_at_once(photons):
    with pytest.raises(InvalidInput, match="give output"):
        spadfast.reconstruct(
            np.broadcast_to(photons[0], (1_000_000, 12, 16)), np.broadcast_to(np.uint8(9), (100_001, 768, 1024)),
            bin_width_m=0.05, bins=64, rate=64)


@pytest.mark.parametrize("keywords, words", [
    ({"bin_width_m": None}, "bin_width_m is missing"),
    ({"bin_widht_m": 1}, "nearest is --bin-width-m"),
    ({"iterations": 99}, "from 1 to 32"),
    ({"frames": (0, 13)}, "12 guides"),
    ({"report": True}, "Give output too"),
    ({"resume": True, "output": "unused"}, "in files"),
    ({"help": True}, "does not take"),
    ({"axes": ""}, "axes is empty"),
    ({"rate": object()}, "rate cannot be"),
    ({"guide": np.zeros((12, 96, 128), complex)}, "complex"),
    ({"guide": np.zeros((0, 96, 128))}, "guide"),
    ({"guide": np.ma.masked_less(np.eye(96), 1)}, "masked")])
def test_misuse_is_named(photons, guides, keywords, words):
    with pytest.raises(InvalidInput, match=words):
        spadfast.reconstruct(**{"photons": photons, "guide": guides, "bin_width_m": 0.05, **keywords})


def test_hvsr_names_the_full_build(recording):
    with pytest.raises(spadfast.MissingDependency, match="full build"):
        spadfast.reconstruct(recording, prior="hvsr", weights=recording / "photons.raw")


def streamed(photons, guides, options=spadfast.Options(), **rig):
    sensor = spadfast.Sensor(rows=12, columns=16, bins=64, bin_width_m=0.05, pulse_sigma_m=0.04, guide_width=128,
                             guide_height=96, guide_period_s=1, frames_per_guide=200, format="binary", **rig)
    with spadfast.Engine(sensor, spadfast.Options(**{**vars(options), "queue_guides": 16})) as engine:
        engine.push_binary_frames(photons, (np.arange(len(photons)) + 0.5) / 200)
        for time_s, guide in enumerate(guides):
            engine.push_guide(guide, time_s)
        engine.flush()
        return np.array([result.depth_m for result in engine])


@pytest.mark.parametrize("rig", [
    {"photon_lag": 0.5}, {"bad_pixels": np.eye(12, 16)},
    {"camera_matrix": [[110, 0, 62], [0, 115, 49], [0, 0, 1]], "camera_distortion": [-0.1, 0.02, 0.001, -0.002, 0.01]},
    {"field_of_view_degrees": 50, "array_offset_m": (0.05, -0.01, 0.02)}])
def test_the_engine_takes_a_rig_as_the_capture_does(recording, photons, guides, rig):
    expected = spadfast.reconstruct(recording, **rig).depth_m
    assert not np.array_equal(expected, spadfast.reconstruct(recording).depth_m, equal_nan=True)
    assert_array_equal(streamed(photons, guides, **rig), expected)


@pytest.mark.parametrize("prior", ["learned", "guided"])
def test_the_engine_takes_colour_and_a_prior_as_the_command_does(recording, photons, guides, prior):
    colour = np.stack([guides, guides // 2, 255 - guides], axis=-1)
    expected = spadfast.reconstruct(recording, colour, prior=prior)
    assert expected.record["prior"] == prior
    assert_array_equal(streamed(photons, colour, spadfast.Options(prior=prior)), expected.depth_m)
