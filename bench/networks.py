"""Accuracy of the lists and of the forecasts on the reference networks."""

import csv
import json
import warnings
from collections.abc import Sequence
from statistics import mean

import pmdarima
from harness import corewatch, heading, networks, reference, row, sections, timed

MEASURES = ("closeness", "betweenness")


def pair(values: Sequence[float | None], digits: int = 2) -> str:
    return " / ".join("-" if value is None else f"{value:.{digits}f}" for value in values)


def evaluation() -> None:
    found = {
        name: json.loads(corewatch("evaluate", *arguments, "--min-vertices", 50))
        for name, arguments in networks().items()
    }
    methods = ("refined", "core", "degree", "uniform", "w1", "w2")
    heading("Network", "Class", *methods)
    for name, report in found.items():
        cells = [
            pair([report["methods"][method][m] for m in MEASURES], 3 if method == "refined" else 2)
            for method in methods
        ]
        row(name, f"{report['class']}, {'good' if report['good'] else 'bad'}", *cells)

    models = ("ARIMA", "AR", "MA", "ARMA", "last", "ARIMA-self-fed")
    heading("Network", *models, "ARIMA's interval covers")
    for name, report in found.items():
        of = report["forecasts"]
        cells = [pair([of[model][m]["absolute_error"] for m in MEASURES], 3) for model in models]
        row(name, *cells, pair([of["ARIMA"][m]["coverage"] for m in MEASURES]))

    heading("Network", "Rounds to spread", "Diameter", "After removal", "Core-connectedness")
    for name, report in found.items():
        rounds, after = (
            pair([report[key][kind] for kind in ("predicted", "exact", "random")], 1)
            for key in ("spreading_rounds", "diameter_after_removal")
        )
        row(name, rounds, float(report["diameter"]), after, report["core_connectedness"])


def forecast_series(measure: str) -> None:
    path = reference(f"expected/as-733-{measure}-overlap.txt")
    seconds, text = timed(lambda: corewatch("forecast", path))
    rows = [
        (float(r["actual"]), float(r["forecast"]), float(r["low"]), float(r["high"]))
        for r in csv.DictReader(text.splitlines())
    ]
    values = [float(line) for line in path.read_text().split()]
    histories = [values[at : at + 20] for at in range(0, len(values) - 20, 50)]
    theirs, _ = timed(lambda: [pmdarima.auto_arima(h).predict(1) for h in histories])
    row(
        measure,
        100 * mean(abs(value - guess) / value for value, guess, _, _ in rows if value),
        100 * mean(float(low <= value <= high) for value, _, low, high in rows),
        mean(high - low for _, _, low, high in rows),
        1000 * seconds / len(rows),
        theirs / len(histories) / (seconds / len(rows)),
    )


def forecast() -> None:
    warnings.simplefilter("ignore")
    heading("Series", "Error, %", "Covers, %", "Mean width", "ms each", "x pmdarima")
    for measure in MEASURES:
        forecast_series(measure)


if __name__ == "__main__":
    sections(evaluation, forecast)
