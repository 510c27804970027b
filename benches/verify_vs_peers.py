"""The whole verification of `circles` against the bare enumerations of Spin and Storm.

It needs spin and gcc, and installs stormpy with pip.
"""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from common import WORK, Run, build, environment, heading, measure, median, plurality, row

VOTES = [8, 7, 5]
LARGER = ["10,8,6", "11,8,7"]
REPEATS = 3

STORM = """
import stormpy
program = stormpy.parse_prism_program("circles.prism")
print("states:", stormpy.build_model(program).nr_states)
"""


@dataclass
class Net:
    """A count for each state, and each distinct reaction as the positions of its four states."""

    start: list[int]
    reactions: list[tuple[int, ...]]


def circles(votes: list[int]) -> Net:
    table = plurality(f"export circles -k {len(votes)}").json()
    states = [state for group in table["output"].values() for state in group]
    index = {state: position for position, state in enumerate(states)}
    start = dict(zip(table["input"].values(), votes, strict=True))
    reactions = {
        (*sorted([index[a], index[b]]), *sorted([index[c], index[d]]))
        for a, b, c, d in table["rules"]
    }
    changing = [reaction for reaction in sorted(reactions) if reaction[:2] != reaction[2:]]
    return Net([start.get(state, 0) for state in states], changing)


def promela(net: Net) -> str:
    lines = [f"byte s{state} = {count};" for state, count in enumerate(net.start)]
    lines.append("active proctype population() { end: do")
    for a, b, c, d in net.reactions:
        guard = f"s{a} > 1" if a == b else f"s{a} > 0 && s{b} > 0"
        lines.append(f":: d_step {{ {guard} -> s{a}--; s{b}--; s{c}++; s{d}++ }}")
    return "\n".join([*lines, "od }"])


def prism(net: Net) -> str:
    lines = ["mdp", "module population"]
    lines += [f"s{s} : [0..{sum(net.start)}] init {count};" for s, count in enumerate(net.start)]
    for a, b, c, d in net.reactions:
        guard = f"s{a} > 1" if a == b else f"s{a} > 0 & s{b} > 0"
        changes = {s: [c, d].count(s) - [a, b].count(s) for s in (a, b, c, d)}
        updates = " & ".join(f"(s{s}' = s{s} + {by})" for s, by in changes.items() if by)
        lines.append(f"[] {guard} -> {updates};")
    return "\n".join([*lines, "endmodule"])


def compile_spin(net: Net) -> Path:
    (WORK / "circles.pml").write_text(promela(net))
    for command in ["spin -a circles.pml", "gcc -O2 -DSAFETY -DNOREDUCE -o pan pan.c"]:
        subprocess.run(command.split(), cwd=WORK, check=True, capture_output=True)
    return WORK / "pan"


def verify(votes: str, flags: str) -> Run:
    return plurality(f"verify circles --votes {votes} {flags} --memory-limit 8GB")


def report(name: str, votes: str, run: Run, configurations: int) -> None:
    row(name, votes, f"{configurations:,}", f"{run.seconds:.2f} s", f"{run.megabytes:.0f} MB")


def main() -> None:
    build()
    net, votes = circles(VOTES), ",".join(map(str, VOTES))
    pan, python = compile_spin(net), environment("storm", ["stormpy==2.0.0"])
    (WORK / "circles.prism").write_text(prism(net))
    storm = measure([python, "-c", STORM])
    flags = ["--threads 2", "--threads 1", "--reduce"]
    rounds = [
        (measure([pan, "-m1000000", "-w24"]), *(verify(votes, given) for given in flags))
        for _ in range(REPEATS)
    ]
    spin, ours, single, reduced = (median(runs) for runs in zip(*rounds, strict=True))
    configurations = ours.json()["configurations"]
    for peer, pattern in (spin, r"(\d+) states, stored"), (storm, r"states: (\d+)"):
        if re.findall(pattern, peer.output) != [str(configurations)]:
            raise SystemExit(
                f"A peer does not find {configurations} configurations:\n{peer.output}"
            )
    heading("Tool", "Input", "Configurations", "Time", "Peak memory")
    report("Storm", votes, storm, configurations)
    report("Spin", votes, spin, configurations)
    report("`verify`, 1 thread", votes, single, configurations)
    report("`verify`, 2 threads", votes, ours, configurations)
    report("`verify --reduce`", votes, reduced, reduced.json()["configurations"])
    for larger in LARGER:
        run = median(verify(larger, "--threads 2") for _ in range(REPEATS))
        report("`verify`, 2 threads", larger, run, run.json()["configurations"])
    print()
    for name, peer in ("Spin", spin), ("Storm", storm):
        two, one = peer.seconds / ours.seconds, peer.seconds / single.seconds
        share = ours.megabytes / peer.megabytes
        print(
            f"{name}: {two:.1f} times as fast, {one:.1f} on one thread, {share:.0%} of the memory"
        )


if __name__ == "__main__":
    main()
