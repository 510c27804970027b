"""The whole verification of `circles` against Spin's bare enumeration. Needs spin and gcc."""

import re
import subprocess
from pathlib import Path

from common import WORK, Run, build, heading, measure, median, plurality, row

VOTES = [8, 7, 5]
LARGER = ["10,8,6", "11,8,7"]
REPEATS = 3


def promela(votes: list[int]) -> str:
    """One byte for each state's count, and one d_step for each distinct reaction."""
    table = plurality(f"export circles -k {len(votes)}").json()
    states = [state for group in table["output"].values() for state in group]
    index = {state: position for position, state in enumerate(states)}
    start = dict(zip(table["input"].values(), votes, strict=True))
    reactions = {
        (*sorted([index[a], index[b]]), *sorted([index[c], index[d]]))
        for a, b, c, d in table["rules"]
    }
    lines = [f"byte s{index[state]} = {start.get(state, 0)};" for state in states]
    lines.append("active proctype population() { end: do")
    for a, b, c, d in sorted(reactions):
        if (a, b) != (c, d):
            guard = f"s{a} > 1" if a == b else f"s{a} > 0 && s{b} > 0"
            lines.append(f":: d_step {{ {guard} -> s{a}--; s{b}--; s{c}++; s{d}++ }}")
    return "\n".join([*lines, "od }"])


def compile_spin(votes: list[int]) -> Path:
    (WORK / "circles.pml").write_text(promela(votes))
    for command in ["spin -a circles.pml", "gcc -O2 -DSAFETY -DNOREDUCE -o pan pan.c"]:
        subprocess.run(command.split(), cwd=WORK, check=True, capture_output=True)
    return WORK / "pan"


def verify(votes: str, threads: int) -> Run:
    return plurality(f"verify circles --votes {votes} --threads {threads} --memory-limit 8GB")


def report(name: str, votes: str, run: Run, configurations: int) -> None:
    nanoseconds = run.seconds * 1e9 / configurations
    size = run.megabytes * 2**20 / configurations
    cost = [f"{run.seconds:.2f} s", f"{run.megabytes:.0f} MB", f"{nanoseconds:.0f}", f"{size:.0f}"]
    row(name, votes, f"{configurations:,}", *cost)


def main() -> None:
    build()
    pan, votes = compile_spin(VOTES), ",".join(map(str, VOTES))
    rounds = [
        (measure([pan, "-m1000000", "-w24"]), verify(votes, 2), verify(votes, 1))
        for _ in range(REPEATS)
    ]
    spin, ours, single = (median(runs) for runs in zip(*rounds, strict=True))
    configurations = ours.json()["configurations"]
    if re.findall(r"(\d+) states, stored", spin.output) != [str(configurations)]:
        raise SystemExit(f"Spin disagrees with {configurations} configurations:\n{spin.output}")
    heading("Tool", "Input", "Configurations", "Time", "Peak memory", "ns each", "Bytes each")
    report("Spin", votes, spin, configurations)
    report("`verify`, 1 thread", votes, single, configurations)
    report("`verify`, 2 threads", votes, ours, configurations)
    for larger in LARGER:
        run = median(verify(larger, 2) for _ in range(REPEATS))
        report("`verify`, 2 threads", larger, run, run.json()["configurations"])
    speed, share = spin.seconds / ours.seconds, ours.megabytes / spin.megabytes
    print(f"\n{speed:.1f} times as fast as Spin, in {share:.0%} of its memory.")


if __name__ == "__main__":
    main()
