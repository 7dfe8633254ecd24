"""The install steps of docs/install.md, from dist/packages, in a folder outside the checkout."""
import os
import re
import shutil
import sys
import tarfile
from zipfile import ZipFile

import numpy as np
import pytest
from numpy.testing import assert_array_equal


@pytest.fixture
def packages(root):
    return root / "dist/packages"


@pytest.fixture(scope="module")
def venv(run, root, tmp_path_factory):
    """The commands of a new Python environment with the wheel. It borrows the system's NumPy."""
    folder = tmp_path_factory.mktemp("my lab") / "venv"
    run(sys.executable, "-m", "venv", "--system-site-packages", folder)
    run(folder / "bin/pip", "install", "--no-index", *(root / "dist/packages").glob("*.whl"), PYTHONPATH=None)
    return folder / "bin"


def without_dotnet(path):
    """Variables under which neither dotnet nor the checkout can be found."""
    return {**dict.fromkeys(os.environ), "PATH": path, "DOTNET_ROOT": path, "LD_DEBUG": "files",
            "LD_DEBUG_OUTPUT": "loaded"}


def assert_no_dotnet_was_loaded(folder):
    loaded = "".join(path.read_text() for path in folder.glob("loaded.*"))
    assert "libspadfast-" in loaded and not re.search("hostfxr|coreclr", loaded)


def package(packages, name):
    (path,) = packages.glob(f"{name}.[0-9]*.nupkg")
    return path


def dependencies(packages, name):
    nuspec = ZipFile(package(packages, name)).read(f"{name}.nuspec").decode()
    return dict(re.findall(r'<dependency id="([^"]+)" version="([^"]+)"', nuspec))


def test_the_tool_fits_nuget_org(packages):
    assert package(packages, "spadfast").stat().st_size < 250e6


def test_own_packages_are_pinned_exactly(packages):
    version = package(packages, "spadfast").stem.removeprefix("spadfast.")
    assert dependencies(packages, "SpadFast.Engine") == {"SpadFast.Interop": f"[{version}]"}
    for name in "SpadFast.Formats", "SpadFast.Hvsr":
        assert dependencies(packages, name)["SpadFast.Engine"] == f"[{version}]"


def test_every_package_carries_the_licences(packages):
    for path in packages.iterdir():
        names = tarfile.open(path).getnames() if path.suffix == ".gz" else ZipFile(path).namelist()
        assert {"LICENSE", "THIRD-PARTY-NOTICES.md"} <= {name.split("/")[-1] for name in names}, path


def test_the_notices_name_all_that_the_tool_ships(packages, root):
    tool = ZipFile(package(packages, "spadfast"))
    (manifest,) = [name for name in tool.namelist() if name.endswith("/spadfast.deps.json")]
    shipped = re.findall(r'"([^"/]+)/[^"]+": \{\s+"type": "package"', tool.read(manifest).decode())
    notices = (root / "THIRD-PARTY-NOTICES.md").read_text()
    assert shipped and [name for name in shipped if name not in notices] == []


def test_the_tool_installs_and_runs(run, reconstruct, packages, tmp_path):
    run("dotnet", "tool", "install", "spadfast", "--source", packages, "--tool-path", "tools", cwd=tmp_path)
    assert_array_equal(reconstruct(tmp_path / "tools/spadfast"), reconstruct())


def test_a_new_project_embeds_the_engine_alone(run, replay, reconstruct, packages, root, tmp_path):
    # An empty cache, or a package of the same version from an earlier build would be used.
    project, cache = tmp_path / "Host", tmp_path / "cache"
    run("dotnet", "new", "console", "--no-update-check", "--output", project)
    (project / "nuget.config").write_text(
        f'<configuration><packageSources><add key="spadfast" value="{packages}" /></packageSources></configuration>')
    version = package(packages, "spadfast").stem.removeprefix("spadfast.")
    run("dotnet", "add", "package", "SpadFast.Engine", "--version", version, cwd=project, NUGET_PACKAGES=cache)
    shutil.copy(root / "samples/csharp/Program.cs", project)
    run("dotnet", "build", "--output", "out", cwd=project, NUGET_PACKAGES=cache)

    brought = {re.sub(r"-\d+$", "", path.name) for path in cache.iterdir()}
    assert brought == {"spadfast.engine", "spadfast.interop", "managedcuda"}
    assert_array_equal(replay(project / "out/Host"), reconstruct())


def test_the_wheel_runs_a_host(replay, reconstruct, venv, root, tmp_path):
    depth = replay(venv / "python", shutil.copy(root / "samples/python/host.py", tmp_path), **without_dotnet(venv))
    assert_array_equal(depth, reconstruct())
    assert_no_dotnet_was_loaded(tmp_path)


def test_the_wheel_brings_the_command_and_the_call(run, reconstruct, venv, recording, tmp_path):
    script = f"import numpy, spadfast; numpy.save('depth', spadfast.reconstruct('{recording}').depth_m)"
    run("python", "-c", script, cwd=tmp_path, **without_dotnet(venv))
    depth = reconstruct("spadfast", **without_dotnet(venv))
    assert "reconstruct" in run("python", "-m", "spadfast", "--help", cwd=tmp_path, **without_dotnet(venv))
    assert_no_dotnet_was_loaded(tmp_path)
    assert_array_equal(depth, reconstruct())
    assert_array_equal(np.load(tmp_path / "depth.npy"), depth)


def test_the_linux_archive_runs(run, reconstruct, packages, tmp_path):
    run("tar", "--extract", "--file", *packages.glob("*-linux-*.tar.gz"), cwd=tmp_path)
    (folder,) = tmp_path.glob("spadfast-*")
    assert_array_equal(reconstruct("spadfast", **without_dotnet(folder)), reconstruct())
    assert_no_dotnet_was_loaded(tmp_path)


def test_the_windows_archive_holds_the_command_and_its_runtime(packages):
    (path,) = packages.glob("*-windows-*.zip")
    for name in "spadfast.exe", "coreclr.dll":
        assert ZipFile(path).read(f"{path.stem}/{name}").startswith(b"MZ")
