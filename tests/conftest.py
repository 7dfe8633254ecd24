"""What the tests of the C library, the Python module, the samples and the install steps share."""
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
os.environ["SPADFAST_LIBRARY"] = str(ROOT / "dist/native/libspadfast.so")
os.environ["PYTHONPATH"] = str(ROOT / "python")
# The C library takes 512 bits wherever they exist. Unless told to, .NET does not on processors that slow down for them.
os.environ["DOTNET_PreferredVectorBitWidth"] = "512"
sys.path.insert(0, str(ROOT / "python"))
# A shell starts a background job with Ctrl-C ignored, and its children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def run():
    """Runs a program that must succeed, and returns its output. A variable given as None is unset."""
    def run_program(*command, cwd=None, **variables):
        environment = {name: str(value) for name, value in {**os.environ, **variables}.items() if value is not None}
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=1200)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout
    return run_program


@pytest.fixture(scope="session")
def compile_c(run, tmp_path_factory):
    def build(source, *flags):
        """A header folder among the flags comes before today's."""
        native, program = ROOT / "dist/native", tmp_path_factory.mktemp("c") / "program"
        run("cc", "-Wall", "-Wextra", "-Werror", *flags, ROOT / source, "-pthread", f"-I{native}", f"-L{native}",
            f"-Wl,-rpath,{native}", "-lspadfast", "-o", program)
        return program
    return build


@pytest.fixture(scope="session")
def recording(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recording")
    run(sys.executable, ROOT / "samples/make_recording.py", folder)
    return folder


@pytest.fixture
def replay(run, recording, tmp_path):
    """The depth that a sample host gives for the recording."""
    def depth(*host, **variables):
        run(*host, recording / "photons.raw", recording / "guides.raw", tmp_path / "depth.raw", cwd=tmp_path,
            **variables)
        return np.fromfile(tmp_path / "depth.raw", np.float32).reshape(-1, 96, 128)
    return depth


@pytest.fixture
def reconstruct(run, recording, tmp_path):
    """The depth that a command line gives for the recording."""
    def depth(program=ROOT / "dist/spadfast", **variables):
        run(program, "reconstruct", recording, "-o", tmp_path / "result", "--force", cwd=tmp_path, **variables)
        return np.load(tmp_path / "result/depth.npy")
    return depth
