"""What a user of ppsim or of plurality_lab writes for `circles`, to be timed as a whole."""

import importlib
import sys
from typing import NamedTuple

K, TIME = 10, 20
VOTES = [108_919] + [99_009] * 9


class Agent(NamedTuple):
    bra: int
    ket: int
    out: int


def weight(bra: int, ket: int) -> int:
    return (ket - bra - 1) % K


def interact(a: Agent, b: Agent) -> tuple[Agent, Agent]:
    kept = min(weight(a.bra, a.ket), weight(b.bra, b.ket))
    if min(weight(a.bra, b.ket), weight(b.bra, a.ket)) < kept:
        a, b = Agent(a.bra, b.ket, a.out), Agent(b.bra, a.ket, b.out)
    for closed in a, b:
        if closed.bra == closed.ket:
            return Agent(a.bra, a.ket, closed.bra), Agent(b.bra, b.ket, closed.bra)
    return a, b


def main() -> None:
    tool = importlib.import_module(sys.argv[1])
    inputs = [Agent(color, color, color) for color in range(K)]
    if sys.argv[1] == "ppsim":
        counts = dict(zip(inputs, VOTES, strict=True))
        simulation = tool.Simulation(counts, interact, transition_order="asymmetric", seed=1)
        simulation.run(TIME, history_interval=TIME, stopping_interval=TIME, timer=False)
    else:
        protocol = tool.Protocol(input=inputs, interact=interact, output=lambda agent: agent.out)
        print(tool.simulate(protocol, VOTES, max_time=TIME, seed=1, progress=False).outputs)


if __name__ == "__main__":
    main()
