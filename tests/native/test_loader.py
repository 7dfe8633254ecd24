import ctypes
import platform
import re
import shutil
import sys
from pathlib import Path

import pytest

import spadfast
from spadfast import _library

PRINT_BITS = """
import spadfast
try:
    print(spadfast.vector_bits())
except spadfast.MissingDependency as error:
    print(error)
"""


def processor_bits():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    return 512 if {"avx512f", "avx512vl"} <= flags else 256 if {"avx2", "fma"} <= flags else 128


@pytest.mark.parametrize("limit", [None, 128, 256, 512])
def test_runs_at_the_full_width_unless_limited(run, limit):
    bits = run(sys.executable, "-c", PRINT_BITS, SPADFAST_MAX_VECTOR_BITS=limit)
    assert int(bits) == min(processor_bits(), limit or 512)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="other processors have one build")
@pytest.mark.parametrize("bits, register", [(256, "ymm"), (512, "zmm")])
def test_each_build_has_kernels_of_its_width(run, root, bits, register):
    code = run("objdump", "-d", "--no-show-raw-insn", root / f"dist/native/libspadfast-{bits}.so")
    assert len(re.findall(rf"vfmadd\w+ps .*%{register}", code)) > 50


def test_a_wrong_limit_is_named(run):
    assert "SPADFAST_MAX_VECTOR_BITS is '300'" in run(sys.executable, "-c", PRINT_BITS, SPADFAST_MAX_VECTOR_BITS=300)


def test_a_missing_build_is_named(run, root, tmp_path):
    alone = shutil.copy(root / "dist/native/libspadfast.so", tmp_path)
    assert f"libspadfast-{processor_bits()}.so" in run(sys.executable, "-c", PRINT_BITS, SPADFAST_LIBRARY=alone)


def test_a_missing_library_is_explained(run):
    assert "SPADFAST_LIBRARY" in run(sys.executable, "-c", PRINT_BITS, SPADFAST_LIBRARY="/absent/libspadfast.so")


def test_loads_by_a_relative_link_and_survives_a_change_of_directory(run, root, tmp_path):
    (tmp_path / "link.so").symlink_to(root / "dist/native/libspadfast.so")
    script = "import ctypes, os; it = ctypes.CDLL('./link.so'); os.chdir('/'); print(it.spadfast_vector_bits())"
    assert int(run(sys.executable, "-c", script, cwd=tmp_path)) == processor_bits()


def test_every_build_exports_the_header_and_needs_no_dotnet(run, root):
    declared = set(re.findall(r"(spadfast_\w+)\(", (root / "dist/native/spadfast.h").read_text()))
    internal = {"spadfast_internal_command", "spadfast_internal_reconstruct"}
    for library in (root / "dist/native").glob("*.so"):
        assert set(re.findall(r" T (spadfast_\w+)", run("nm", "-D", library))) - internal == declared
        needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", library))
        assert all(re.match(r"lib(c|m|dl|pthread|rt)\.so|ld-linux", name) for name in needed), needed


@pytest.mark.parametrize("language, standard", [("c", "c99"), ("c++", "c++11")])
def test_header_stands_alone(run, root, language, standard):
    run("cc", "-x", language, f"-std={standard}", "-pedantic", "-Wall", "-Werror", "-fsyntax-only",
        root / "dist/native/spadfast.h")


@pytest.mark.parametrize("name, struct, released_size", [
    ("sensor", _library.Sensor, 184), ("options", _library.Options, 56),
    ("map_info", _library.MapInfo, 40), ("engine_info", _library.EngineInfo, 376),
    ("rig", _library.Rig, 248), ("setup", _library.Setup, 32), ("memory_plan", _library.MemoryPlan, 40)])
def test_header_and_module_agree_on_the_released_layout(run, root, tmp_path, name, struct, released_size):
    assert ctypes.sizeof(struct) == released_size
    claims = [f"sizeof(spadfast_{name}) == {released_size}"]
    claims += [f"offsetof(spadfast_{name}, {field}) == {getattr(struct, field).offset}" for field, _ in struct._fields_]
    source = tmp_path / "layout.c"
    source.write_text("#include <spadfast.h>\n" + "".join(f'_Static_assert({claim}, "");\n' for claim in claims))
    run("cc", "-fsyntax-only", f"-I{root}/dist/native", source)


def test_one_version_everywhere(root):
    assert f"<Version>{spadfast.version()}</Version>" in (root / "Directory.Build.props").read_text()
    assert f'version = "{spadfast.version()}"' in (root / "python/pyproject.toml").read_text()
