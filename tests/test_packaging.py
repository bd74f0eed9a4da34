import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from zipfile import ZipFile

import jedi
import pytest

from tests.support.paths import ROOT

INSTALLED_AS = {"rcacore": "rcacore"} | {
    name: f"rcawatch/{name}" for name in ("flows", "sql", "tasks")
}


def test_the_wheel_holds_every_file_under_a_name_of_ours(tmp_path):
    for name in INSTALLED_AS:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__*__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    expected = {
        f"{installed}/{path.relative_to(tmp_path / name).as_posix()}"
        for name, installed in INSTALLED_AS.items()
        for path in (tmp_path / name).rglob("*.*")
    }
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("dist/*.whl")
    with ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_version_is_the_projects(cli):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert cli("--version").out == f"rcawatch {project['version']}\n"


@pytest.mark.slow
def test_an_editor_can_go_to_a_definition():
    if not any(Path(each).name == ".imports" for each in sys.path):
        pytest.skip("Only `make install` puts the links on the path.")
    source = "from rcawatch.tasks.ingest.fetch import fetch_editions"
    script = jedi.Script(
        source, path=ROOT / "flows/new.py", environment=jedi.InterpreterEnvironment()
    )
    (found,) = script.goto(follow_imports=True)
    assert found.module_path.resolve() == ROOT / "tasks/ingest/fetch.py"
