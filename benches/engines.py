"""`auto` against each engine on a seeded spread of tables, and `core` on the paper's protocol."""

import json
import random
import subprocess
import sys
import time
from collections.abc import Callable

from common import BINARY, WORK, build, heading, plurality, row

ENGINES = ["agents", "skip", "sieve", "batch"]
STATES, DENSITIES = [2, 8, 40, 200], [0.02, 0.3, 1.0]
# Agents, parallel time and trials, so that the best engine has a measurable amount of work.
SIZES = [(10**2, 1000, 200), (10**4, 1000, 2), (10**6, 20, 1), (10**9, 0.05, 1)]


def table(states: int, density: float, seed: int) -> str:
    """Each pair reacts with this chance. A ring of rules keeps the run alive."""
    rng, names = random.Random(seed), [f"s{state}" for state in range(states)]
    rules = []
    for at, a in enumerate(names):
        for b in names:
            if a == b:
                rules.append([a, b, a, names[(at + 1) % states]])
            elif rng.random() < density:
                results = [a, b]
                while sorted(results) == sorted([a, b]):
                    results = rng.choices(names, k=2)
                rules.append([a, b, *results])
    content = {
        "colors": ["x", "y"],
        "input": {"x": "s0", "y": "s1"},
        "output": {"x": names[::2], "y": names[1::2]},
        "order": "directed",
        "rules": rules,
    }
    (WORK / "spread.json").write_text(json.dumps(content))
    return "spread.json"


def seconds(arguments: str, patience: float) -> float:
    """The better of two runs, or infinity if it takes longer than the patience."""
    best, command = float("inf"), [str(BINARY), *arguments.split(), "--time-limit", str(patience)]
    for _ in range(2):
        start = time.perf_counter()
        if subprocess.run(command, cwd=WORK, capture_output=True).returncode != 0:
            break
        best = min(best, time.perf_counter() - start)
    return best


def spread() -> None:
    heading("States", "Density", "Agents", "`auto`", "Best engine", "Its time", "Ratio")
    worst = 0.0
    for seed, (states, density) in enumerate((s, d) for s in STATES for d in DENSITIES):
        file = table(states, density, seed)
        for agents, limit, trials in SIZES:
            run = (
                f"simulate {file} --votes {agents // 2},{agents // 2} --max-time {limit} "
                f"--trials {trials} --seed 1 --threads 1"
            )
            auto = seconds(run, 60)
            # An array of 10⁹ agents takes longer to fill than any other engine to run.
            engines = ENGINES[agents > 10**8 :]
            best, name = min((seconds(f"{run} --engine {e}", 1.2 * auto), e) for e in engines)
            worst = max(worst, auto / best)
            if best > 1.2 * auto:
                row(str(states), str(density), f"{agents:.0e}", f"{auto:.3f} s", "none", "", "")
            else:
                cells = f"{auto:.3f} s", f"`{name}`", f"{best:.3f} s", f"{auto / best:.2f}"
                row(str(states), str(density), f"{agents:.0e}", *cells)
    print(f"\nThe largest ratio is {worst:.2f}.")


def baseline(votes: str, cases: list[tuple[int, int]]) -> None:
    """Runs `clique` until it is silent, for each number of agents with so many seeds."""
    heading("k", "Agents", "Seed", "Silent at", "`auto`", "Memory", "`agents`, projected", "Ratio")
    for agents, seeds in cases:
        start = f"simulate clique --votes {votes} --sizes {agents} --threads 1"
        part = 10**9 / agents
        of_part = plurality(f"{start} --seed 1 --engine agents --max-time {part}").seconds
        for seed in range(1, seeds + 1):
            run = plurality(f"{start} --seed {seed}")
            [trial] = run.json()["trials"]
            assert trial["stop"] == "silent" and trial["correct"]
            projected = of_part * trial["time"] / part
            row(
                str(votes.count(",") + 1),
                f"{agents:.0e}",
                str(seed),
                f"{trial['time']:.3g}",
                f"{run.seconds:.1f} s",
                f"{run.megabytes:.0f} MB",
                f"{projected:.2g} s",
                f"{projected / run.seconds:.0f}",
            )


THREE, EIGHT = "40,35,25", "20,16,14,13,12,10,8,7"
PARTS: dict[str, Callable[[], None]] = {
    "baseline": lambda: baseline(THREE, [(10**4, 5), (10**5, 5), (10**6, 5)]),
    "ten-million": lambda: baseline(THREE, [(10**7, 1)]),
    "eight-colours": lambda: baseline(EIGHT, [(10**6, 3)]),
    "spread": spread,
}

if __name__ == "__main__":
    build()
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
