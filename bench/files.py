"""Reading files end to end, beside pandas with igraph and Raphtory."""

import json
import sys
from pathlib import Path
from statistics import median_low

from harness import COREWATCH, ROOT, SCRATCH, Argument, generate, heading, measured, row, sections

TURNS = 3
PEERS = (sys.executable, ROOT / "bench/file_peers.py")
FLAGS = ("--window", "1h", "--method", "core", "--validate-every", 0, "--log-level", "error")


def events(count: int) -> Path:
    return generate("events.csv", "random", "--events", count, "--vertices", 100_000)


def compare(count: int, *peers: str) -> None:
    path = events(count)
    commands: dict[str, tuple[Argument, ...]] = {
        "corewatch": (COREWATCH, "run", path, *FLAGS),
        "wc -l": ("wc", "-l", path),
        **{peer: (*PEERS, peer, path) for peer in peers},
    }
    turns = [
        {name: measured(*command, output=SCRATCH / name) for name, command in commands.items()}
        for _ in range(TURNS)
    ]
    found = (json.loads(line) for line in (SCRATCH / "corewatch").read_text().splitlines())
    cores = [record["core"]["max"] for record in found if record["type"] == "snapshot"]
    if cores != [int(core) for core in (SCRATCH / "pandas").read_text().split()]:
        sys.exit("igraph found other cores")
    heading(f"{count:,} events", "Seconds", "Peak MB", "Time as a multiple of ours")
    costs = {name: median_low(turn[name] for turn in turns) for name in commands}
    for name, (seconds, peak) in costs.items():
        row(name, seconds, peak, seconds / costs["corewatch"][0])


def short() -> None:
    compare(5_000_000, "pandas", "raphtory")


def long() -> None:
    compare(50_000_000, "pandas")


if __name__ == "__main__":
    sections(short, long)
