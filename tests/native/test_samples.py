import hashlib
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import spadfast


def test_the_recording_shows_the_ball_and_the_wall(reconstruct):
    depth = reconstruct()
    assert depth.shape == (12, 96, 128)
    guides = np.arange(12)
    assert depth[guides, 48, 35 + 5 * guides] == pytest.approx(1 + 0.03 * guides, abs=0.03)
    assert depth[:, 5, 5] == pytest.approx(2.5, abs=0.03)


def test_csharp_host_equals_the_command_line(replay, reconstruct, root):
    assert_array_equal(replay("dotnet", root / "artifacts/bin/Host/release/Host.dll"), reconstruct())


def test_python_host_equals_the_command_line(replay, reconstruct, root):
    assert_array_equal(replay(sys.executable, root / "samples/python/host.py"), reconstruct())


@pytest.mark.parametrize("bits, switch", [
    (512, {}), (256, {"DOTNET_EnableAVX512": 0}), (128, {"DOTNET_EnableAVX2": 0})])
def test_c_host_equals_the_command_line_at_each_width(replay, reconstruct, compile_c, bits, switch):
    if bits > spadfast.vector_bits():
        pytest.skip(f"this processor has no {bits}-bit vectors")
    assert_array_equal(replay(compile_c("samples/c/host.c"), SPADFAST_MAX_VECTOR_BITS=bits), reconstruct(**switch))


@pytest.mark.parametrize("sample, digest", [
    ("c/host.c", "a8a56cdd6e97c43c"),
    ("csharp/Program.cs", "15323d178a6de87b"),
    ("python/host.py", "0e00397501495a8b")])
def test_the_samples_are_those_of_the_first_release(root, sample, digest):
    """So the tests above show that its programs still run. Before changing one, keep it in released/ and run that."""
    assert hashlib.sha256((root / "samples" / sample).read_bytes()).hexdigest().startswith(digest)


def test_a_binary_built_with_the_first_header_runs(replay, reconstruct, compile_c, root):
    assert_array_equal(replay(compile_c("samples/c/host.c", f"-I{root}/tests/native/released")), reconstruct())
