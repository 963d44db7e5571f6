import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
COMMAND = Path(sys.executable).with_name("phasescreen")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also build, install and time things, as the manual does")
    parser.addoption("--redraw", action="store_true", help="replace the plots in the manual")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: needs --slow")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        items[:] = [item for item in items if "slow" not in item.keywords]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the installed command in a fresh folder, and gives its columns as text."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        done = subprocess.run([COMMAND, *line.split(), "--format", "csv"], capture_output=True, text=True, check=True)
        header, *rows = csv.reader(io.StringIO(done.stdout))
        return dict(zip(header, zip(*rows, strict=True), strict=True))

    return run


@pytest.fixture(scope="session")
def station(tmp_path_factory):
    """The folder of a simulated station's files."""
    folder = tmp_path_factory.mktemp("station")
    subprocess.run([sys.executable, ROOT / "docs/guides/station.py"], cwd=folder, check=True)
    return folder
