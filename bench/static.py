"""The exact static kernels beside igraph and NetworKit, with their results compared."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkit
import numpy as np
from harness import (
    as_733,
    heading,
    kernel,
    load_graph,
    reference,
    row,
    sections,
    timed,
    to_networkit,
    write_edges,
)

KIT = networkit.centrality


def igraph_scores(graph: igraph.Graph, measure: str) -> Any:
    if measure != "closeness":
        return graph.coreness() if measure == "core" else graph.betweenness()
    components = graph.connected_components()
    others = np.array(components.sizes())[components.membership] - 1
    return np.array(graph.closeness()) * others / (graph.vcount() - 1)


def networkit_scores(graph: Any, measure: str) -> Any:
    makers: dict[str, Callable[[], Any]] = {
        "closeness": lambda: KIT.Closeness(graph, True, KIT.ClosenessVariant.GENERALIZED),
        "betweenness": lambda: KIT.Betweenness(graph),
        "core": lambda: KIT.CoreDecomposition(graph),
    }
    # NetworKit counts each pair in both directions.
    return np.array(makers[measure]().run().scores()) / (2 if measure == "betweenness" else 1)


def our_times(measure: str, path: Path) -> list[float]:
    return [kernel(measure, path, threads=threads)[0] for threads in (1, 2)]


def compare(name: str, path: Path, with_networkit: bool = True) -> None:
    graph = load_graph(path)
    other = to_networkit(graph)
    networkit.setNumberOfThreads(2)
    for measure in ("closeness", "betweenness", "core"):
        _, result = kernel(measure, path, threads=2)
        ours = [result[vertex] for vertex in graph.vs["name"]]
        # Ours is timed around the peers' long runs, in case the machine's speed drifts.
        turns = [our_times(measure, path)]
        seconds, theirs = timed(partial(igraph_scores, graph, measure))
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-9)
        turns.append(our_times(measure, path))
        kit_seconds = None
        if with_networkit:
            kit_seconds, theirs = timed(partial(networkit_scores, other, measure))
            np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-9)
        turns.append(our_times(measure, path))
        one, two = map(float, np.median(turns, axis=0))
        gain = None if measure == "core" else one / two
        row(name, measure, one * 1000, seconds / one, kit_seconds and kit_seconds / two, gain)
    if with_networkit:
        seconds, _ = timed(lambda: KIT.TopCloseness(other, k=10).run())
        two, _ = kernel("closeness", path, threads=2)
        row(name, "closeness against TopCloseness", None, None, seconds / two, None)


def start_table() -> None:
    heading("Graph", "Measure", "ms, 1 thread", "x igraph", "x NetworKit, 2 threads", "2 threads")


def small() -> None:
    start_table()
    compare("as20000102", as_733()[-1])
    compare("CollegeMsg", reference("data/CollegeMsg.txt.gz"))
    compare("as-caida20040105", reference("data/as-caida20040105.txt"))


def large() -> None:
    start_table()
    compare("mathoverflow", reference("data/sx-mathoverflow.txt.gz"))


def grid() -> None:
    start_table()
    edges = igraph.Graph.Lattice([300, 300], circular=False).get_edgelist()
    compare("grid 300x300", write_edges("grid.txt", edges), with_networkit=False)


if __name__ == "__main__":
    sections(small, large, grid)
