"""Runs one case in ppsim or batss, inside that peer's environment, and prints its seconds."""

import importlib
import json
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

Rules = dict[tuple[str, str], tuple[str, str]]


def reactions(batss: Any, rules: Rules, counts: dict[str, int]) -> tuple[dict[Any, int], list[Any]]:
    """The same process as a reaction network, in which one unit of time is one of parallel time."""
    names = sorted({state for pair in [*rules, *rules.values()] for state in pair})
    species = {name: batss.Specie(f"S{index}") for index, name in enumerate(names)}
    orders = Counter((*sorted(before), *sorted(after)) for before, after in rules.items())
    network = [
        (species[a] + species[b] >> species[c] + species[d]).k(rate)
        for (a, b, c, d), rate in orders.items()
        if (a, b) != (c, d)
    ]
    return {species[state]: count for state, count in counts.items()}, network


def main() -> None:
    name, path, seed = sys.argv[1:]
    case = json.loads(Path(path).read_text())
    rules: Rules = {(a, b): (c, d) for a, b, c, d in case["rules"]}
    peer = importlib.import_module(name)
    if name == "ppsim":
        simulation = peer.Simulation(
            case["counts"], rules, transition_order="asymmetric", seed=int(seed)
        )
    else:
        simulation = peer.Simulation(*reactions(peer, rules, case["counts"]), seed=int(seed))
    # Long intervals keep the peers' Python loop out of their time.
    until = case["until"]
    interval = float(until or 1e9)
    start = time.perf_counter()
    simulation.run(until, history_interval=interval, stopping_interval=interval, timer=False)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
