"""The peers of files.py, each in a process of its own: the innermost core of each hour.

file_peers.py pandas|raphtory FILE
"""

import sys
from collections.abc import Iterator

HOUR = 3600


def with_pandas(path: str) -> Iterator[int]:
    import igraph
    import pandas

    events = pandas.read_csv(path)
    events = events[events.src != events.dst]
    for _, window in events.groupby(events.time // HOUR):
        ends, names = pandas.factorize(window[["src", "dst"]].to_numpy().ravel())
        graph = igraph.Graph(len(names), ends.reshape(-1, 2)).simplify()
        yield max(graph.coreness())


def with_raphtory(path: str) -> Iterator[int]:
    """Loads the events and walks the windows' edges. That is a lower bound: no core is found."""
    import pandas
    import raphtory

    graph = raphtory.Graph()
    graph.load_edges(pandas.read_csv(path), time="time", src="src", dst="dst")
    for start in range(graph.earliest_time.t // HOUR * HOUR, graph.latest_time.t + 1, HOUR):
        yield graph.window(start, start + HOUR).count_edges()


if __name__ == "__main__":
    for result in {"pandas": with_pandas, "raphtory": with_raphtory}[sys.argv[1]](sys.argv[2]):
        print(result)
