"""Periodic betweenness: its cost, and its clusters and spreaders beside the ordinary kind's."""

import csv
import random
from collections import Counter
from collections.abc import Hashable, Iterable
from pathlib import Path

import igraph
from harness import (
    COREWATCH,
    Argument,
    corewatch,
    heading,
    kernel,
    measured,
    reference,
    row,
    sections,
    timed,
    write_edges,
)


def random_network(vertices: int) -> tuple[igraph.Graph, Path]:
    graph = igraph.Graph.Erdos_Renyi(vertices, m=vertices * 10, directed=True)
    rows = ((u, v, random.randint(1, 12)) for u, v in graph.get_edgelist())
    return graph, write_edges("periodic.txt", rows)


def speed() -> None:
    random.seed(1)
    heading("Vertices", "Edges", "ms", "x igraph's betweenness", "Peak MB of the whole run")
    for vertices in (100, 1000, 10_000, 100_000):
        graph, path = random_network(vertices)
        seconds, _ = kernel("periodic", path)
        ratio = timed(graph.betweenness)[0] / seconds if vertices <= 10_000 else None
        _, peak = measured(COREWATCH, "periodic", path, "--log-level", "error")
        row(vertices, graph.ecount(), seconds * 1000, ratio, peak)


def table(*arguments: Argument) -> list[dict[str, str]]:
    return list(csv.DictReader(corewatch("periodic", *arguments).splitlines()))


def pairs(groups: Iterable[Hashable]) -> int:
    return sum(size * (size - 1) // 2 for size in Counter(groups).values())


def f_measure(clusters: dict[str, Hashable], labels: dict[str, str]) -> float:
    both = pairs((cluster, labels[vertex]) for vertex, cluster in clusters.items())
    return 2 * both / (pairs(clusters.values()) + pairs(labels[vertex] for vertex in clusters))


def school() -> None:
    path = reference("data/high_school_thiers_2011.csv")
    labels: dict[str, str] = {}
    for line in path.read_text().splitlines()[1:]:
        _, u, v, u_class, v_class = line.split(";")
        labels |= {u: u_class, v: v_class}
    arguments = (path, "--window", "1h")
    edges = {tuple(sorted((edge["src"], edge["dst"]))) for edge in table(*arguments, "--edges")}
    graph = igraph.Graph.TupleList(sorted(edges))
    weights = graph.edge_betweenness()
    highest = sorted(range(graph.ecount()), key=lambda edge: -weights[edge])

    heading("Share of edges removed", "F-measure, periodic", "F-measure, ordinary", "Change, %")
    for share in (0.1, 0.3, 0.5, 0.7, 0.9):
        found: dict[str, Hashable] = {
            item["vertex"]: item["cluster"] for item in table(*arguments, "--clusters", share)
        }
        rest = graph.copy()
        rest.delete_edges(highest[: round(share * len(highest))])
        ordinary = dict(zip(rest.vs["name"], rest.connected_components().membership, strict=True))
        ours = f_measure({vertex: found[vertex] for vertex in ordinary}, labels)
        theirs = f_measure(ordinary, labels)
        row(share, ours, theirs, 100 * (ours / theirs - 1))

    central = [v for _, v in sorted(zip(graph.betweenness(), graph.vs["name"], strict=True))][::-1]
    heading("Seeds", "Probability", "Hearings, periodic", "Hearings, ordinary", "Change, %")
    for seeds, probability in ((2, 0.15), (8, 0.15), (2, 0.3), (8, 0.3)):
        ours, theirs = (
            float(table(*arguments, "--probability", probability, flag, value)[0]["hearings"])
            for flag, value in (
                ("--spread", str(seeds)),
                ("--spread-from", ",".join(central[:seeds])),
            )
        )
        row(seeds, probability, ours, theirs, 100 * (ours / theirs - 1))


if __name__ == "__main__":
    sections(speed, school)
