import subprocess

import pytest


@pytest.mark.parametrize("case", ["descriptions", "setups", "arrays", "handles", "error_texts"])
def test_misuse_gives_an_error_and_prints_nothing(compile_c, case):
    done = subprocess.run([compile_c("tests/native/guards.c"), case], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
