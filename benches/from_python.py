"""The package against the command, and against ppsim on a protocol that is a Python function.

Run it with an interpreter that has the package. It installs ppsim with pip.
"""

import importlib
import os
import statistics
import sys
import time

from common import ROOT, WORK, build, environment, heading, measure, median, row
from simulate_vs_peers import CASES, INSTALLS, TRIALS, Case, own_run

TURNS, REPEATS = 15, 3


def package_seconds(case: Case, seed: int) -> float:
    """Up to the table of trials."""
    package, start = importlib.import_module("plurality_lab"), time.perf_counter()
    keywords = {"max_time": case.until, "trials": TRIALS, "threads": 1, "progress": False}
    len(package.simulate(case.protocol, case.votes, seed=seed, **keywords).trials)
    return time.perf_counter() - start


def main() -> None:
    build()
    os.chdir(WORK)
    heading("Case", "Command", "Package", "Ratio")
    for case in CASES:
        turns = [(own_run(case, 1).seconds, package_seconds(case, 1)) for _ in range(TURNS)]
        command, package = (statistics.median(side) for side in zip(*turns, strict=True))
        # The machine's speed drifts less within a turn than between turns.
        ratio = statistics.median(second / first for first, second in turns)
        row(case.name, f"{command:.3f} s", f"{package:.3f} s", f"{ratio:.2f}")
    heading("`circles`, k = 10, as a Python function", "Whole wait", "Peak memory")
    program = ROOT / "benches" / "circles_function.py"
    pythons = {
        "ppsim": str(environment("ppsim", INSTALLS["ppsim"])),
        "plurality_lab": sys.executable,
    }
    for name, python in pythons.items():
        run = median(measure([python, program, name]) for _ in range(REPEATS))
        row(name, f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
