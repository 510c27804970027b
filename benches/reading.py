"""How long votes and graphs take to read, beside another build if its path is the argument."""

import gzip
import random
import sys
from collections.abc import Callable

from common import BINARY, WORK, build, heading, measure, median, row

REPEATS = 5
PARTIES = ["red", "blue", "green", "amber"]


def edges(rows: int) -> list[tuple[int, int]]:
    """A random connected graph with five edges for each node."""
    rng, nodes = random.Random(1), rows // 5
    tree = [(rng.randrange(node), node) for node in range(1, nodes)]
    return tree + [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(rows - len(tree))]


def lines(header: str, pattern: str) -> Callable[[int], str]:
    return lambda rows: header + "".join(pattern.format(*edge) for edge in edges(rows))


def matrix_market(rows: int) -> str:
    banner = f"%%MatrixMarket matrix coordinate pattern general\n{rows // 5} {rows // 5} {rows}\n"
    return banner + "".join(f"{u + 1} {v + 1}\n" for u, v in edges(rows))


def ballots(rows: int) -> str:
    return "id,choice\n" + "".join(f"{at},{PARTIES[at % 7 % 4]}\n" for at in range(rows))


def precincts(rows: int) -> str:
    body = (f"C{at // 4000},{at // 4},{PARTIES[at % 4]},{at % 97}\n" for at in range(rows))
    return "county,precinct,candidate,votes\n" + "".join(body)


FILES = {
    "snap.txt": lines("# Directed graph\n", "{}\t{}\n"),
    "networkx.edges": lines("", "{} {} {{'weight': 2}}\n"),
    "named.csv": lines("source,target,weight\n", "user{},user{},1.5\n"),
    "snap.txt.gz": lines("# Directed graph\n", "{}\t{}\n"),
    "matrix.mtx": matrix_market,
    "ballots.csv": ballots,
    "precincts.csv": precincts,
}


def timed(binary: str, name: str, rows: int) -> str:
    votes = ["--votes", name]
    if name not in ("ballots.csv", "precincts.csv"):
        votes = ["--votes", f"{rows // 5},0", "--graph", name]
    try:
        command = [binary, "simulate", "voter", "--max-time", "0", *votes]
        run = median(measure(command) for _ in range(REPEATS))
    except SystemExit:
        return "refused"
    return f"{run.seconds:.3f} s, {run.megabytes:.0f} MB"


def main() -> None:
    build()
    binaries = [str(BINARY), *sys.argv[1:]]
    heading("File", "Rows", "This build", *["The other"] * len(sys.argv[1:]))
    for name, write in FILES.items():
        for rows in (10**5, 10**6):
            content = write(rows).encode()
            (WORK / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
            row(f"`{name}`", f"{rows:,}", *(timed(binary, name, rows) for binary in binaries))


if __name__ == "__main__":
    main()
