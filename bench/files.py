"""Reading files end to end, beside pandas with igraph and Raphtory."""

import json
import sys
from pathlib import Path

from harness import COREWATCH, ROOT, SCRATCH, generate, heading, measured, row, sections

PEERS = (sys.executable, ROOT / "bench/file_peers.py")
FLAGS = ("--window", "1h", "--method", "core", "--validate-every", 0, "--log-level", "error")


def events(count: int) -> Path:
    return generate("events.csv", "random", "--events", count, "--vertices", 100_000)


def compare(count: int, *peers: str) -> None:
    path, output = events(count), SCRATCH / "output"
    heading(f"{count:,} events", "Seconds", "Peak MB", "Time as a multiple of ours")
    seconds, peak = measured(COREWATCH, "run", path, *FLAGS, output=output)
    row("corewatch", seconds, peak, 1)
    found = (json.loads(line) for line in output.read_text().splitlines())
    cores = [record["core"]["max"] for record in found if record["type"] == "snapshot"]
    lines, _ = measured("wc", "-l", path)
    row("`wc -l`", lines, None, lines / seconds)
    for peer in peers:
        theirs, peak = measured(*PEERS, peer, path, output=output)
        if peer == "pandas" and cores != [int(core) for core in output.read_text().split()]:
            sys.exit("igraph found other cores")
        row(peer, theirs, peak, theirs / seconds)


def short() -> None:
    compare(5_000_000, "pandas", "raphtory")


def long() -> None:
    compare(50_000_000, "pandas")


if __name__ == "__main__":
    sections(short, long)
