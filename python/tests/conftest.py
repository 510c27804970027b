"""The command, for comparison. `PLURALITY` names it, unless it is the release build."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `plurality` in an empty folder, in which the test runs too, and gives its JSON."""
    binary = Path(os.environ.get("PLURALITY", ROOT / "target" / "release" / "plurality")).resolve()
    monkeypatch.chdir(tmp_path)

    def run(arguments):
        done = subprocess.run(
            [binary, *arguments.split(), "--json"], capture_output=True, text=True
        )
        assert done.returncode != 2, done.stderr
        return json.loads(done.stdout)

    return run
