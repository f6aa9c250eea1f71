"""The experiments of Kim and Anderson, and of Hanke and Foraita."""

import math
import random
import re
from collections.abc import Iterable, Sequence
from statistics import mean, median

import numpy as np
from harness import Argument, corewatch, heading, reference, row, scores, sections, write_edges
from scipy import stats

KINDS = {"temporal": "temporal-", "aggregated": "", "average": "average-"}
MEASURES = ("degree", "closeness", "betweenness")
Contact = tuple[str, str, int]


def centrality(text: str, measure: str, *more: Argument) -> dict[str, float]:
    flags = ("--window", "1s", "--time-unit", "s", "--threads", 1)
    return scores("centrality", "-", "--measure", measure, *flags, *more, stdin=text)


def merchant_graphs(count: int) -> list[tuple[str, dict[str, float]]]:
    texts = (
        corewatch("generate", "merchants", "--merchants", count, "--seed", s) for s in range(100)
    )
    pattern = re.compile(r"# mobility of (\S+): (\S+)")
    return [(text, {name: float(p) for name, p in pattern.findall(text)}) for text in texts]


def merchants() -> None:
    random.seed(1)
    graphs = merchant_graphs(1)
    mobility = [merchant["merchant-1"] for _, merchant in graphs]
    heading("Correlation with mobility", *MEASURES)
    for kind, prefix in KINDS.items():
        series = [[centrality(t, prefix + m)["merchant-1"] for t, _ in graphs] for m in MEASURES]
        row(kind, *(stats.pearsonr(s, mobility)[0] if np.ptp(s) > 1e-9 else None for s in series))

    def finds_fastest(text: str, merchant: dict[str, float], measure: str) -> bool:
        found = centrality(text, measure)
        best = max(merchant, key=lambda name: (found[name], random.random()))
        return merchant[best] == max(merchant.values())

    graphs = merchant_graphs(4)
    heading("Fastest of four found, %", *MEASURES)
    for kind, prefix in KINDS.items():
        row(kind, *(sum(finds_fastest(*graph, prefix + m) for graph in graphs) for m in MEASURES))


def promptness(contacts: list[list[int]], since: int) -> dict[tuple[int, int], float]:
    """For each pair, 1 / the wait until it next meets. A wait counts as at least one scan."""
    result: dict[tuple[int, int], float] = {}
    for u, v, start, end in contacts:
        if end >= since:
            pair = (min(u, v), max(u, v))
            result[pair] = max(result.get(pair, 0), 1 / max(start - since, 120))
    return result


def cambridge() -> None:
    lines = reference("data/contacts.Exp2.dat").read_text().splitlines()
    contacts = [
        c for c in ([int(x) for x in line.split()[:4]] for line in lines) if max(c[:2]) <= 12
    ]
    half = max(end for *_, end in contacts) // 2
    past = write_edges(
        "past.txt", ((u, v, a, min(b, half)) for u, v, a, b in contacts if a <= half)
    )
    people = range(1, 13)
    futures = [promptness(contacts, half + 120 + hour * 3600) for hour in range(48)]
    # Delays are those of direct contacts, so the ranking by PD-sans is PD-from's in reverse.
    truths = [[sum(x for pair, x in f.items() if v in pair) for v in people] for f in futures]
    heading("Kendall's tau, mean over 48 hourly starts", "closeness", "betweenness")
    for kind, prefix in KINDS.items():
        cells = []
        for measure in MEASURES[1:]:
            flags = ("--columns", "src,dst,time,end", "--window", "120s", "--time-unit", "s")
            found = scores("centrality", past, *flags, "--measure", prefix + measure)
            ranking = [found.get(str(v), 0) for v in people]
            taus = [stats.kendalltau(ranking, truth)[0] for truth in truths]
            cells.append(
                mean(defined) if (defined := [t for t in taus if not math.isnan(t)]) else None
            )
        row(kind, *cells)


def infection(seed: int, lifetime: int, steps: int) -> list[Contact]:
    text = corewatch(
        "generate", "infection", "--seed", seed, "--lifetime", lifetime, "--steps", steps
    )
    rows = (line.split(",") for line in text.splitlines()[1:] if line[0] != "#")
    return [(u, v, int(time)) for u, v, time in rows]


def betweenness(contacts: Iterable[Contact], *more: Argument) -> dict[str, float]:
    text = "src,dst,time\n" + "".join(f"{u},{v},{time}\n" for u, v, time in contacts)
    return centrality(text, "temporal-betweenness", *more)


def agreement(truth: dict[str, float], found: dict[str, float]) -> float:
    return float(stats.spearmanr(list(truth.values()), [found.get(v, 0) for v in truth])[0])


def observed(contacts: Sequence[Contact], times: Sequence[int], close_up: bool) -> list[Contact]:
    place = {time: at if close_up else time for at, time in enumerate(sorted(times))}
    return [(u, v, place[time]) for u, v, time in contacts if time in place]


def clones() -> None:
    random.seed(1)
    heading("Edge lifetime", "Observed, %", "Spearman, plain", "Spearman, `--clones gaps`")
    for lifetime in (2, 8):
        runs = [(c, betweenness(c)) for c in (infection(seed, lifetime, 100) for seed in range(20))]
        for share in (20, 50):
            plain, cloned = [], []
            for contacts, truth in runs:
                times = random.sample(range(100), share)
                plain.append(agreement(truth, betweenness(observed(contacts, times, True))))
                with_gaps = observed(contacts, times, False)
                cloned.append(agreement(truth, betweenness(with_gaps, "--clones", "gaps")))
            row(lifetime, share, median(plain), median(cloned))

    counts = (1, 2, 4, 8)
    heading("Edge lifetime, all observed", *(f"`--clones {count}`" for count in counts))
    for lifetime in (1, 3):
        runs = [(c, betweenness(c)) for c in (infection(seed, lifetime, 50) for seed in range(20))]
        cells = [
            median(agreement(t, betweenness(c, "--clones", n)) for c, t in runs) for n in counts
        ]
        row(lifetime, *cells)


if __name__ == "__main__":
    sections(merchants, cambridge, clones)
