"""Simulations against ppsim and batss, on one thread. It installs both with pip.

With the argument `random` it runs the cases with random rules, and otherwise those without.
"""

import json
import statistics
import subprocess
import sys
from dataclasses import dataclass

from common import ROOT, WORK, Run, build, environment, heading, median, plurality, row

REPEATS = 3
TRIALS = 10
PATIENCE_SECONDS = 20

# The arguments of each `pip install`. ppsim is built from source, against these versions.
INSTALLS = {
    "ppsim": [
        "wheel setuptools Cython<3 numpy==1.26.4 pandas==2.1.4 natsort seaborn tqdm ipywidgets",
        "--no-deps --no-build-isolation ppsim==0.1.6",
    ],
    "batss": ["batss==1.0.4"],
}


@dataclass
class Case:
    name: str
    protocol: str
    votes: list[int]
    until: int | None


def one_ahead(k: int, agents: int) -> list[int]:
    """Votes of about 11:10:…:10."""
    rival = agents * 10 // (10 * k + 1)
    return [agents - rival * (k - 1)] + [rival] * (k - 1)


STRONG_ONLY = "../../benches/strong-only.toml"
NOISY = "../../benches/noisy-undecided.toml"
CASES = [
    Case("`undecided`, k = 2, n = 10⁸", "undecided", [51 * 10**6, 49 * 10**6], 10),
    Case("`undecided`, k = 2, n = 10¹⁰", "undecided", [51 * 10**8, 49 * 10**8], 10),
    Case("`undecided`, k = 20, n = 10⁸", "undecided", one_ahead(20, 10**8), 10),
    Case("strong-only, n = 10⁶", STRONG_ONLY, [510_000, 490_000], None),
    Case("strong-only, n = 10⁵, margin 2", STRONG_ONLY, [50_001, 49_999], None),
    Case("`circles`, k = 4, n = 2.1·10⁶", "circles", [600_000, 500_000, 500_000, 500_000], 25),
    Case("`circles`, k = 5, n = 10⁶", "circles", one_ahead(5, 10**6), 20),
    Case("`circles`, k = 10, n = 10⁶", "circles", one_ahead(10, 10**6), 20),
]
RANDOM_CASES = [
    Case("noisy, n = 10⁸", NOISY, [51 * 10**6, 49 * 10**6], 10),
    Case("noisy, n = 10¹⁰", NOISY, [51 * 10**8, 49 * 10**8], 10),
]


def peer_seconds(peer: str, case: Case) -> float | None:
    """The median time without set-up, or None if a run with its set-up takes too long."""
    table = plurality(f"export {case.protocol} -k {len(case.votes)}").json()
    counts = dict(zip(table["input"].values(), case.votes, strict=True))
    path = WORK / "case.json"
    path.write_text(json.dumps({"rules": table["rules"], "counts": counts, "until": case.until}))
    command = [
        str(environment(peer, INSTALLS[peer])),
        str(ROOT / "benches" / "peer.py"),
        peer,
        str(path),
    ]
    try:
        return statistics.median(
            float(subprocess.check_output([*command, str(seed)], timeout=PATIENCE_SECONDS))
            for seed in range(1, REPEATS + 1)
        )
    except subprocess.TimeoutExpired:
        return None


def own_run(case: Case, seed: int) -> Run:
    limit = f"--max-time {case.until}" if case.until else ""
    votes = ",".join(map(str, case.votes))
    flags = f"{limit} --trials {TRIALS} --threads 1 --seed {seed}"
    return plurality(f"simulate {case.protocol} --votes {votes} {flags}")


def own_seconds(case: Case) -> float:
    """The median time for one trial, with a tenth of the process's start and set-up."""
    return median(own_run(case, seed) for seed in range(REPEATS)).seconds / TRIALS


def main() -> None:
    build()
    heading("Case", "Until", "ppsim", "batss", "`simulate`", "Times as fast")
    ratios = []
    for case in RANDOM_CASES if sys.argv[1:] == ["random"] else CASES:
        peers = [peer_seconds(peer, case) for peer in INSTALLS]
        own = own_seconds(case)
        ratios.append(min(seconds for seconds in peers if seconds) / own)
        times = [f"{s:.3f} s" if s else f"over {PATIENCE_SECONDS} s" for s in [*peers, own]]
        until = f"time {case.until}" if case.until else "silent"
        row(case.name, until, *times, f"{ratios[-1]:.1f}")
    print(f"\nGeometric mean against the faster peer: {statistics.geometric_mean(ratios):.1f}.")


if __name__ == "__main__":
    main()
