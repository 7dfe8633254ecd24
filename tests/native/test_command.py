"""The command compiled ahead of time: that it does all that the full build does, and hands over what it cannot."""
import json
import os
import shutil
import signal
import subprocess

import h5py
import numpy as np
import pytest
from PIL import Image

import spadfast


@pytest.fixture
def alone(root):
    """It has no full build beside it, so whatever it does is done without .NET."""
    return root / "dist/native/spadfast"


def outcome(*command, **variables):
    return subprocess.run(command, env={**os.environ, **variables}, capture_output=True, text=True, timeout=600)


def test_every_format_is_written_as_the_full_build_writes_it(run, root, alone, tmp_path):
    run(alone, "simulate", "-o", "capture", "--sensor", "small", "--guides", "3", cwd=tmp_path)
    for name, program in ("alone", alone), ("full", root / "dist/managed/spadfast"):
        run(program, "reconstruct", "capture", "-o", name, "--format", "tiff,png,ply,mp4,mat", "--report", cwd=tmp_path)
    names, full_names = (json.loads((tmp_path / name / "run.json").read_text())["files"] for name in ("alone", "full"))
    assert names == full_names
    for name in set(names) - {"report.html", "depth.mp4", "depth.mat"}:  # These hold times.
        assert (tmp_path / "alone" / name).read_bytes() == (tmp_path / "full" / name).read_bytes(), name


def test_the_readers_that_use_libraries_work(run, root, alone, recording, tmp_path):
    with h5py.File(tmp_path / "run.h5", "w") as file:
        file.create_dataset("photons", data=np.load(recording / "photons.npy"), compression="gzip", shuffle=True)
    (tmp_path / "camera").mkdir()
    for index, guide in enumerate(np.load(recording / "guides.npy")):
        Image.fromarray(guide).save(tmp_path / f"camera/{index}.jpg")
    for name, program in ("alone", alone), ("full", root / "dist/managed/spadfast"):
        run(program, "reconstruct", recording, "--photons", "run.h5", "--guide", "camera", "-o", name, cwd=tmp_path)
    assert (tmp_path / "alone/depth.npy").read_bytes() == (tmp_path / "full/depth.npy").read_bytes()


@pytest.mark.parametrize("line", [
    "inspect capture --plot plot.png", "inspect capture/photons.npy", "score result --truth capture/truth.npy",
    "merge result -o merged", "flow capture/guide/000000.png capture/guide/000001.png -o flow.npy",
    "bench capture --runs 1", "doctor", "sweep --help", "calibrate --help"])
def test_each_command_runs(run, alone, tmp_path, line):
    run(alone, "simulate", "-o", "capture", "--sensor", "small", "--guides", "3", cwd=tmp_path)
    run(alone, "reconstruct", "capture", "-o", "result", cwd=tmp_path)
    assert "error" not in json.loads(run(alone, *line.split(), "--json", cwd=tmp_path))


def test_hvsr_goes_to_the_full_build_or_names_it(root, alone, recording, tmp_path):
    flags = ("reconstruct", recording, "-o", tmp_path / "out", "--prior", "hvsr", "--weights", recording / "guides.raw")
    refused, handed_over = outcome(alone, *flags), outcome(root / "dist/spadfast", *flags)
    assert refused.returncode == 3 and "full build" in refused.stderr
    assert handed_over.returncode == 2 and "guides.raw" in handed_over.stderr


@pytest.mark.parametrize("folder", ["dist", "dist/native"])
@pytest.mark.parametrize("bits, switch", [
    (512, {}), (256, {"DOTNET_EnableAVX512": 0}), (256, {"SPADFAST_MAX_VECTOR_BITS": 256}),
    (128, {"DOTNET_EnableAVX2": 0}), (128, {"SPADFAST_MAX_VECTOR_BITS": 128})])
def test_runs_at_the_width_that_is_asked_for(run, root, recording, tmp_path, folder, bits, switch):
    flags = ("reconstruct", recording, "-o", tmp_path, "--frames", "0:1", "--method", "naive", "--json")
    assert json.loads(run(root / folder / "spadfast", *flags, **switch))["vector_bits"] == min(
        bits, spadfast.vector_bits())


def test_a_wrong_limit_and_a_missing_build_are_named(alone, tmp_path):
    wrong = outcome(alone, "--version", SPADFAST_MAX_VECTOR_BITS="300")
    assert wrong.returncode == 2 and "'300'" in wrong.stderr
    moved = outcome(shutil.copy(alone, tmp_path), "--version")
    assert moved.returncode == 3 and f"libspadfast-{spadfast.vector_bits()}.so" in moved.stderr


def test_ctrl_c_keeps_the_finished_maps(alone, recording, tmp_path):
    np.save(tmp_path / "photons.npy", np.tile(np.load(recording / "photons.npy"), (30, 1, 1)))
    np.save(tmp_path / "guides.npy", np.tile(np.load(recording / "guides.npy")[:11], (30, 1, 1)))
    command = (alone, "reconstruct", shutil.copy(recording / "capture.json", tmp_path), "-o", tmp_path / "out")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if " maps" in line)
        process.send_signal(signal.SIGINT)
        assert "--resume" in process.stderr.read() and process.wait() == 130
