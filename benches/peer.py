"""Runs one case in ppsim or batss, inside that peer's environment, and prints its seconds."""

import importlib
import json
import sys
import time
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import Any

Pair = tuple[str, str]
Rules = dict[Pair, dict[Pair, float]]


def read_rules(exported: list[Any]) -> Rules:
    """Each pair's results, with their probabilities."""
    rules: Rules = {}
    for rule in exported:
        (a, b, c, d), p = (rule["rule"], rule["p"]) if isinstance(rule, dict) else (rule, 1)
        rules.setdefault((a, b), {})[c, d] = float(Fraction(p))
    return rules


def reactions(batss: Any, rules: Rules, counts: dict[str, int]) -> tuple[dict[Any, int], list[Any]]:
    """The same process as a reaction network, in which one unit of time is one of parallel time."""
    orders: dict[tuple[str, ...], float] = defaultdict(float)
    for before, results in rules.items():
        for after, probability in results.items():
            orders[*sorted(before), *sorted(after)] += probability
    names = sorted({state for reaction in orders for state in reaction})
    species = {name: batss.Specie(f"S{index}") for index, name in enumerate(names)}
    network = [
        (species[a] + species[b] >> species[c] + species[d]).k(rate)
        for (a, b, c, d), rate in orders.items()
        if (a, b) != (c, d)
    ]
    return {species[state]: count for state, count in counts.items()}, network


def main() -> None:
    name, path, seed = sys.argv[1:]
    case = json.loads(Path(path).read_text())
    rules = read_rules(case["rules"])
    peer = importlib.import_module(name)
    if name == "ppsim":
        # A certain result is given as a plain pair, which ppsim plays faster.
        given = {pair: min(to) if 1 in to.values() else to for pair, to in rules.items()}
        simulation = peer.Simulation(
            case["counts"], given, transition_order="asymmetric", seed=int(seed)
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
