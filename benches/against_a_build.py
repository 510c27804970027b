"""Speed and seeded results without random rules, beside the build whose path is the argument."""

import sys
from typing import Any

from common import BINARY, build, heading, measure, row

REPEATS = 15
COMMANDS = [
    "simulate undecided --votes 51e8,49e8 --max-time 10 --trials 4",
    "simulate undecided --votes 51e5,49e5 --max-time 5 --engine agents",
    "simulate ../../benches/strong-only.toml --votes 510000,490000 --trials 10",
    "simulate circles --votes 215688,196078,196078,196078,196078 --max-time 20 --trials 3",
    "simulate circles --votes 4000,3500,2500 --engine skip --trials 10",
    "simulate clique --votes 400,350,250 --trials 2",
    "verify circles --votes 7,6,5",
    "verify clique --votes 3,1",
]
OUTCOME = ["stop", "interactions", "states"]


def outcome(document: Any) -> Any:
    trials = [[trial[field] for field in OUTCOME] for trial in document.get("trials", [])]
    return trials, document.get("configurations")


def main() -> None:
    build()
    heading("Command", "This build", "The other", "Ratio", "Same result")
    for command in COMMANDS:
        arguments = [*command.split(), "--seed", "1", "--threads", "1", "--json"]
        # The builds take turns. Noise only adds time, so the least of each counts.
        binaries = [str(BINARY), sys.argv[1]]
        rounds = [[measure([binary, *arguments]) for binary in binaries] for _ in range(REPEATS)]
        own, other = (min(run.seconds for run in runs) for runs in zip(*rounds, strict=True))
        is_same = outcome(rounds[0][0].json()) == outcome(rounds[0][1].json())
        row(f"`{command}`", f"{own:.3f} s", f"{other:.3f} s", f"{own / other:.2f}", str(is_same))


if __name__ == "__main__":
    main()
