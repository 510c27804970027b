"""What the benchmarks share: the binary, timing, and Markdown tables. Needs GNU time."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "benches"
BINARY = ROOT / "target" / "release" / "plurality"

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    def json(self) -> Any:
        return json.loads(self.output)


def build() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    WORK.mkdir(exist_ok=True)


def environment(name: str, installs: Iterable[str]) -> Path:
    """The interpreter of a virtual environment, after a `pip install` with each of these."""
    folder = WORK / name
    python, ready = folder / "bin" / "python", folder / "ready"
    if not ready.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        for arguments in installs:
            subprocess.run([python, "-m", "pip", "-q", "install", *arguments.split()], check=True)
        ready.touch()
    return python


def measure(command: Command) -> Run:
    """Wall-clock time and peak memory of a whole process."""
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *command], cwd=WORK, capture_output=True, text=True
    )
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return Run(seconds, int(done.stderr.split()[-1]) / 1024, done.stdout)


def plurality(arguments: str) -> Run:
    return measure([BINARY, *arguments.split(), "--json"])


def median(runs: Iterable[Run]) -> Run:
    runs = list(runs)
    middle = statistics.median_low(run.seconds for run in runs)
    return next(run for run in runs if run.seconds == middle)


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
