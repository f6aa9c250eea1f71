"""Fits the shipped class model on the reference networks, and rewrites its source file."""

import json
import subprocess
from pathlib import Path

from harness import COREWATCH, ROOT, SCRATCH, Argument, corewatch, networks, reference

SOURCE = ROOT / "src/predict/class_default.c"
STATISTICS = ("ef", "cfx", "ed", "cv")


def fit() -> dict[str, dict[str, list[float]]]:
    files: list[Path] = []
    others: dict[str, list[Argument]] = {
        "bitcoin-alpha": [reference("data/soc-sign-bitcoinalpha.csv"), "--window", "30d"],
        "radoslaw-email": [reference("data/out.radoslaw_email_email"), "--window", "7d"],
    }
    for name, arguments in (networks() | others).items():
        files.append(SCRATCH / f"{name}.jsonl")
        files[-1].write_text(
            corewatch("run", *arguments, "--method", "core", "--validate-every", 0)
        )
    fitted = subprocess.run([COREWATCH, "fit-classes", *files], stdout=subprocess.PIPE, check=True)
    model: dict[str, dict[str, list[float]]] = json.loads(fitted.stdout)
    return model


def centroid(points: list[float]) -> str:
    return "{" + ", ".join(f"{point:.6g}" for point in points) + "}"


if __name__ == "__main__":
    model = fit()
    rows = [
        f"/* {s} */\n{{{centroid(model[s]['good'])},\n{centroid(model[s]['bad'])}}},"
        for s in STATISTICS
    ]
    SOURCE.write_text(
        "/* Written by bench/fit_classes.py: quantiles of the good and the bad centroid. */\n"
        '#include "predict/class.h"\n\n'
        "const cw_class_model cw_default_class_model = {{\n" + "\n".join(rows) + "\n}};\n"
    )
    subprocess.run(["clang-format", "-i", SOURCE], check=True)
