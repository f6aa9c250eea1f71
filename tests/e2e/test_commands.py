"""centrality, forecast, periodic, evaluate, generate and fit-classes."""

import json
import random
import warnings

import pytest
from pytest import approx
from support import MEASURES, corewatch, lines

EXAMPLE = "A C 1\nA D 2\nB D 2\nB D 3\nC D 3\n"
PERIODIC = "1 1 2\n1 2 2\n2 3 1\n2 4 1\n3 1 1\n3 2 1\n4 1 1\n4 2 1\n"


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("temporal-betweenness", {"D": 6 / 8, "A": 2 / 15, "B": 0, "C": 0}),
        ("degree", {"D": 1, "A": 2 / 3, "C": 2 / 3, "B": 1 / 3}),
        ("closeness", {"D": 1, "A": 0.75, "C": 0.75, "B": 0.6}),
        ("harmonic", {"D": 1, "A": 5 / 6, "C": 5 / 6, "B": 2 / 3}),
        ("betweenness", {"D": 2 / 3, "A": 0, "B": 0, "C": 0}),
        ("average-betweenness", {"D": 2 / 9, "A": 0, "B": 0, "C": 0}),
        ("core", {"A": 2, "C": 2, "D": 2, "B": 1}),
    ],
)
def test_normalised_scores_best_first(measure, expected):
    found = corewatch(
        "centrality", "-", "--measure", measure, "--window=1s", "--normalize", stdin=EXAMPLE
    ).scores
    assert list(found) == list(expected)
    assert found == approx(expected)


def test_normalising_70000_vertices_does_not_overflow():
    star = lines(("hub", leaf) for leaf in range(69999))
    assert corewatch(
        "centrality", "-", "--measure=betweenness", "--normalize", "--limit=1", stdin=star
    ).scores == {"hub": 1}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("clones", "times"),
    [("1", [[0, 1], [4, 5], [6, 7]]), ("gaps", [[0, 1], [2], [3]]), ("diameter", None)],
)
def test_clones_equal_the_sequence_written_out(clones, times, directed):
    frames = [[("a", "b"), ("b", "c"), ("d", "c")], [("c", "e")], [("e", "a"), ("a", "f")]]
    if times is None:
        times = [[0, 1], [3], [4, 5]] if directed else [[0, 1, 2], [4], [5, 6]]
    observed = lines(
        (*edge, time) for time, frame in zip([0, 2, 3], frames, strict=True) for edge in frame
    )
    in_full = lines(
        (*edge, t)
        for copies, frame in zip(times, frames, strict=True)
        for t in copies
        for edge in frame
    )
    for measure in ("degree", *MEASURES):
        flags = [
            "centrality",
            "-",
            f"--measure=temporal-{measure}",
            "--window=1s",
            "--normalize",
            f"--directed={directed}",
        ]
        assert corewatch(*flags, "--clones", clones, stdin=observed).scores == approx(
            corewatch(*flags, stdin=in_full).scores
        )


@pytest.mark.parametrize("measure", ["degree", *MEASURES])
def test_the_starts_add_up_to_the_score(measure):
    flags = ["centrality", "-", f"--measure=temporal-{measure}", "--window=1s", "--clones=1"]
    text = EXAMPLE + "A B 6\n"
    rows = corewatch(*flags, "--by-start", "--vertex=D", stdin=text).rows
    assert [row["start"][-3:] for row in rows] == [f"0{second}Z" for second in range(1, 7)]
    assert sum(float(row["score"]) for row in rows) == approx(
        corewatch(*flags, stdin=text).scores["D"]
    )


def test_a_transit_delays_a_path():
    text = "src,dst,time,transit\na,b,0,2\nb,c,1,1\nb,d,2,1\n"
    found = corewatch(
        "centrality", "-", "--measure=temporal-closeness", "--window=1s", "--directed", stdin=text
    ).scores
    assert found["a"] == approx(1 / 2 + 1 / 3)


def test_csv_ids_cannot_run_in_a_spreadsheet():
    rows = corewatch(
        "centrality", "-", stdin=json.dumps({"src": "=cmd|'/c calc'!A0", "dst": 'a,"b"'})
    ).rows
    assert [row["vertex"] for row in rows] == ["'=cmd|'/c calc'!A0", 'a,"b"']


@pytest.mark.parametrize(
    ("order", "ar", "ma"),
    [
        ((1, 0, 0), [0.6], []),
        ((2, 0, 0), [0.5, -0.3], []),
        ((0, 0, 1), [], [0.5]),
        ((1, 0, 1), [0.7], [0.4]),
        ((0, 1, 1), [], [-0.4]),
        ((1, 1, 1), [0.6], [0.3]),
        ((2, 0, 2), [0.9, -0.5], [0.4, 0.3]),
        ((1, 2, 0), [0.5], []),
    ],
)
def test_fixed_orders_agree_with_statsmodels(order, ar, ma):
    """To within a hundredth of the shocks' standard deviation, for the forecast and its bounds."""
    import numpy
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.arima_process import arma_generate_sample

    shocks = numpy.random.default_rng(sum(order)).standard_normal
    series = 10 + arma_generate_sample(
        [1, *(-term for term in ar)], [1, *ma], 153, distrvs=shocks, burnin=50
    )
    for _ in range(order[1]):
        series = numpy.cumsum(series - series.mean())
    rows = corewatch(
        "forecast",
        "--history=150",
        "--order",
        ",".join(map(str, order)),
        stdin=lines([v] for v in series),
    ).rows
    assert len(rows) == 3
    for start, row in enumerate(rows):
        with warnings.catch_warnings(action="ignore"):
            expected = ARIMA(series[start : start + 150], order=order).fit().get_forecast()
        found = [float(row[key]) for key in ("forecast", "low", "high")]
        assert found == approx([expected.predicted_mean[0], *expected.conf_int()[0]], abs=0.01)
        assert row["model"] == "ARIMA({},{},{})".format(*order)


def test_a_forecast_uses_earlier_values_alone():
    rng = random.Random(1)
    values = [[round(rng.random(), 3)] for _ in range(60)]
    whole = corewatch("forecast", stdin=lines(values)).rows
    changed = corewatch("forecast", stdin=lines([*values[:40], [7]])).rows
    assert changed == [*whole[:20], whole[20] | {"actual": "7"}]


def test_forecast_names_a_bad_line():
    assert "line 3" in corewatch("forecast", stdin="overlap\n1\nnan\n", status=1).log


def test_periodic_scores_of_vertices_and_edges():
    assert corewatch("periodic", "-", stdin=PERIODIC).scores == approx(
        {"2": 1 / 24, "1": 1 / 48, "3": 1 / 48, "4": 1 / 48}
    )
    edges = corewatch("periodic", "-", "--edges", stdin="a b 1\nb a 1\nb a 3\n").rows
    assert [(row["src"], row["dst"], row["transit"]) for row in edges] == [
        ("a", "b", "1"),
        ("b", "a", "1"),
        ("b", "a", "3"),
    ]


@pytest.mark.parametrize("transit", ["0", "-1", "1.5", "soon", ""])
def test_a_transit_must_be_a_positive_integer(transit):
    log = corewatch("periodic", "-", stdin=f"a b {transit}\nb a 1\n", status=1).log
    assert "line 1" in log and "positive integer" in log


def test_weights_follow_theorem_4():
    weighted = "".join(f"{row} {3 * int(row[-1])}\n" for row in PERIODIC.splitlines())
    assert (
        corewatch("periodic", "-", stdin=weighted + "3 4 1 5\n").out
        == corewatch("periodic", "-", stdin=PERIODIC).out
    )
    assert (
        "strongly connect" in corewatch("periodic", "-", stdin=weighted + "3 4 1 2\n", status=1).log
    )


def test_transits_are_derived_from_how_often_pairs_meet():
    events = [("a", "b", t) for t in range(0, 60, 2)] + [("b", "c", t) for t in range(1, 60, 5)]
    events += [("c", "burst", 7), ("c", "burst", 8), ("a", "once", 3)]
    rows = corewatch("periodic", "-", "--window=1s", "--edges", stdin=lines(events)).rows
    assert {row["src"] + row["dst"]: int(row["transit"]) for row in rows} == {
        "ab": 2,
        "ba": 2,
        "bc": 5,
        "cb": 5,
        "cburst": 20,
        "burstc": 20,
    }


def test_tiny_periodic_scores_are_printed_and_failure_is_an_error():
    edges = [(a, b) for a in range(8) for b in range(a)] + [(v, v - 1) for v in range(8, 300)]
    text = lines([(a, b, 1) for a, b in edges] + [(b, a, 1) for a, b in edges])
    last = corewatch("periodic", "-", stdin=text).rows[-1]
    assert last["vertex"] == "299" and int(last["score"].split("e")[1]) < -400
    assert (
        "did not converge" in corewatch("periodic", "-", "--max-sweeps=2", stdin=text, status=1).log
    )


def test_clusters_are_what_is_left_without_the_highest_edges(write):
    edges = [("a", "b", 3), ("b", "c", 1), ("c", "d", 3), ("d", "e", 3)]
    path = write(lines(edges + [(b, a, g) for a, b, g in edges]))
    labels = write("vertex,label\na,x\nb,x\nc,x\nd,y\ne,y\n", "labels.csv")
    run = corewatch("periodic", path, "--clusters=0.25", "--labels", labels)
    assert {row["vertex"]: row["cluster"] for row in run.rows} == {
        "c": "1",
        "d": "1",
        "e": "1",
        "a": "2",
        "b": "2",
    }
    assert "F-measure 0.5000" in run.log
    row = corewatch("periodic", path, "--clusters=0", "--labels", labels, "--agreement").rows[0]
    assert (float(row["precision"]), float(row["recall"])) == (0.4, 1)


def test_a_certain_rumour_reaches_all_that_it_can():
    row = corewatch(
        "periodic", "-", "--spread=1", "--probability=1", "--horizon=2", stdin=PERIODIC
    ).rows[0]
    assert (row["hearings"], row["vertices"]) == ("5", "4")


def test_evaluate_scores_every_method(demo):
    report = corewatch("evaluate", "-", "--window=1m", stdin=demo).records[0]
    assert list(report["methods"]) == ["exact", "refined", "core", "degree", "uniform", "w1", "w2"]
    assert report["methods"]["refined"]["closeness"] == 1
    # The top core is five of the ten leaders.
    assert report["methods"]["core"]["closeness"] == approx(2 * 5 / 15)
    # One of the 39 overlaps that are forecast is 9/11, and the last value misses it twice.
    assert report["forecasts"]["last"]["closeness"]["absolute_error"] == approx(2 * (2 / 11) / 39)
    assert report["spreading_rounds"]["exact"] < report["spreading_rounds"]["random"]
    assert (
        "Core-connectedness"
        in corewatch("evaluate", "-", "--window=1m", "--format=text", stdin=demo).out
    )


@pytest.mark.parametrize("model", ["demo", "merchants", "infection", "random"])
def test_generators_are_seeded(model):
    first = corewatch("generate", model, "--seed=5").out
    assert (
        first
        == corewatch("generate", model, "--seed=5").out
        != corewatch("generate", model, "--seed=6").out
    )
    assert " 0 rejected" in corewatch("centrality", "-", stdin=first).log


def test_a_merchant_has_one_edge_at_a_time_and_joins_the_villages():
    text = corewatch("generate", "merchants").out
    assert (
        corewatch("centrality", "-", "--measure=temporal-degree", "--window=1s", stdin=text).scores[
            "merchant-1"
        ]
        == 200
    )
    assert (
        next(
            iter(
                corewatch(
                    "centrality", "-", "--measure=temporal-betweenness", "--window=1s", stdin=text
                ).scores
            )
        )
        == "merchant-1"
    )


def test_an_infection_reaches_each_group_by_one_bridge():
    rows = corewatch("generate", "infection", "--lifetime=1").rows
    bridges = [(r["src"].split("-")[1], r["dst"].split("-")[1], r["time"]) for r in rows]
    assert [b for b in bridges if b[0] != b[1]] == [
        (str(g), str(g + 1), str(8 * g)) for g in range(1, 10)
    ]


def test_a_fitted_class_model_tells_its_networks_apart(demo, write):
    noise = corewatch(
        "generate", "random", "--skew=1", "--vertices=3000", "--rate=60", "--events=40000"
    ).out
    flags = ["--window=1m", "--method=core", "--validate-every=0"]
    files = [
        write(corewatch("run", "-", *flags, stdin=text).out, f"{i}.jsonl")
        for i, text in enumerate((demo, noise))
    ]
    model = write(corewatch("fit-classes", *files).out, "model.json")
    good, bad = (
        corewatch("run", "-", *flags, "--class-model", model, stdin=text).of("snapshot")[-1][
            "class"
        ]
        for text in (demo, noise)
    )
    assert (good[2:], bad[2:]) == ("GG", "BB")
    assert (
        "class model"
        in corewatch("run", "-", *flags, "--class-model", write('{"v":2}'), status=2).log
    )
