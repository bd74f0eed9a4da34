import shutil
import subprocess
import sys
from zipfile import ZipFile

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
