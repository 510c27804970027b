"""How each job's time and memory grow. Every row is one whole process."""

import itertools
import json

from common import WORK, build, heading, median, plurality, row

REPEATS = 3


def show(arguments: str) -> None:
    run = median(plurality(arguments) for _ in range(REPEATS))
    row(f"`{arguments}`", f"{run.seconds:.2f} s", f"{run.megabytes:.0f} MB")


def show_simulation(name: str, arguments: str) -> None:
    run = median(plurality(f"simulate {arguments} --seed 1") for _ in range(REPEATS))
    trial = run.json()["trials"][0]
    sizes = [f"{trial['agents']:.0e}", f"{trial['interactions']:.1e}"]
    rate = f"{trial['interactions'] / run.seconds:.1e}"
    row(name, *sizes, f"{run.seconds:.2f} s", rate, f"{run.megabytes:.0f} MB")


def write_inputs(rules: int) -> None:
    """A table with so many rules in both syntaxes."""
    names = [f"s{index}" for index in range(1000)]
    pairs = itertools.islice(itertools.product(names, names), rules)
    table = {
        "colors": ["a", "b"],
        "order": "directed",
        "undecided": names[2:],
        "rules": [f"{a} {b} -> {b} {a}" for a, b in pairs],
    }
    ends = {"input": {"a": "s0", "b": "s1"}, "output": {"a": ["s0"], "b": ["s1"]}}
    (WORK / f"{rules}-rules.json").write_text(json.dumps(table | ends))
    lines = [f"{key} = {json.dumps(value)}" for key, value in table.items()]
    lines += ['input = { a = "s0", b = "s1" }', 'output = { a = ["s0"], b = ["s1"] }']
    (WORK / f"{rules}-rules.toml").write_text("\n".join(lines))


def main() -> None:
    build()
    heading("Simulation", "Agents", "Interactions", "Time", "A second", "Peak memory")
    for k, agents in itertools.product([3, 5, 8], [1_000, 10_000]):
        votes = ",".join(["11"] + ["10"] * (k - 1))
        until = "--max-time 2000" if agents > 1_000 else ""
        show_simulation(f"`clique`, k = {k}", f"clique --votes {votes} --sizes {agents} {until}")
    engines = {"agents": [6, 7], "skip": [6, 7], "batch": [10, 11, 15]}
    for engine, exponents in engines.items():
        for exponent in exponents:
            sized = f"--votes 51,49 --sizes 1e{exponent} --max-time 10"
            show_simulation(f"`undecided`, `{engine}`", f"undecided {sized} --engine {engine}")

    heading("Command", "Time", "Peak memory")
    for k in [20, 100, 300]:
        show(f"bounds -k {k}")
    for name in ["voter", "undecided", "cancel", "random", "doubling"]:
        show(f"attack {name} -k 20")
    show("attack doubling -k 50")
    show("simulate clique --votes 400,350,250 --seed 1")
    show("simulate undecided --votes 51e13,49e13 --seed 1")
    for size in [100_000, 1_000_000]:
        write_inputs(size)
        show(f"protocols {size}-rules.json")
        show(f"protocols {size}-rules.toml")


if __name__ == "__main__":
    main()
