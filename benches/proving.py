"""How long `prove` takes, with its own check, and how long `check` takes on the certificate."""

import sys

from common import ROOT, WORK, build, heading, median, plurality, row

BUNDLES = str(ROOT / "examples" / "bundles.rhai")
CASES = {
    "agree": {
        "cancel": [2],
        "dmvr": [3, 4, 5, 6],
        "tournament": [2, 3, 4],
        "clique": [2],
        "general": [2],
        "ordering": [2, 3],
        "swift": [3, 4, 5, 6],
        "cone": [3, 4, 5, 6],
        "tiebreak": [3, 4, 5],
        "crown": [2],
        "patrol": [2, 3],
    },
    "ignore": {"circles": [3, 4, 5, 6, 8], "complement": [4], BUNDLES: [3, 4]},
}
LONG_SECONDS = 10


def measured(protocol: str, k: int, ties: str) -> list[str]:
    command = f"prove {protocol} -k {k} --ties {ties} --certificate proof.json"
    first = plurality(command)
    repeats = 0 if first.seconds > LONG_SECONDS else 2
    proved = median([first, *(plurality(command) for _ in range(repeats))])
    checked = plurality(f"check {protocol} proof.json")
    if proved.json()["verdict"] != "proved" or not checked.json()["valid"]:
        sys.exit(f"{command} gave no proof")
    kilobytes = (WORK / "proof.json").stat().st_size / 1000
    return [
        f"{proved.seconds:.2f}",
        f"{checked.seconds:.2f}",
        f"{proved.megabytes:.0f}",
        f"{kilobytes:,.0f}",
    ]


def main() -> None:
    build()
    heading("Protocol", "Ties", "k", "`prove`, s", "`check`, s", "Memory, MB", "Certificate, kB")
    for ties, protocols in CASES.items():
        for protocol, ks in protocols.items():
            results = [[str(k), *measured(protocol, k, ties)] for k in ks]
            columns = (" / ".join(column) for column in zip(*results, strict=True))
            row(f"`{protocol.removeprefix(f'{ROOT}/')}`", ties, *columns)


if __name__ == "__main__":
    main()
