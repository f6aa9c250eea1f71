"""Flags, variables and the configuration file."""

import json
import re
import subprocess

import pytest
from support import ROOT, corewatch

STAR = "".join(f"hub {leaf} 0\n" for leaf in range(9))


def listed(*flags, **options):
    return len(corewatch("run", "-", *flags, stdin=STAR, **options).records[0]["closeness"])


def test_a_flag_beats_a_variable_which_beats_the_file(write):
    config = write("window = 1s\ntop = 2\n", "c.ini")
    assert listed("--config", config) == 2
    assert listed(env={"COREWATCH_CONFIG": str(config), "COREWATCH_TOP": "3"}) == 3
    assert listed("-k4", "-c", config, env={"COREWATCH_TOP": "3"}) == 4


@pytest.mark.parametrize(
    "text",
    [
        b'[anything]\n  Window: 1s ; why\n  TOP = "2" # because\nvalidate_every = 0',
        "window =\u00a01s\r\ntop = 2\r\n# é\r\n".encode("utf-16"),
        "window = 1s\rtop = 2\r# é\r".encode("cp1252"),
        b"\xef\xbb\xbf[run]\nwindow = 1s\ntop = 2\n[evaluate]\ntop = 5\n[other]\nmeasure = core\n",
        f"watch = {'x,' * 5000}\nwindow = 1s\ntop = 2\n".encode(),
    ],
    ids=["loose", "utf-16", "legacy", "sections", "long-line"],
)
def test_config_files_as_people_save_them(text, write):
    assert listed("--config", write(text, "c.ini")) == 2


def test_the_sample_config_works_with_every_example_switched_on(write):
    sample = (ROOT / "conf/corewatch.ini").read_text()
    assert listed("--config", ROOT / "conf/corewatch.ini") == 10
    everything = write(re.sub(r"^# ([a-z.-]+ = )", r"\1", sample, flags=re.M), "c.ini")
    assert "src,dst,time" in corewatch("generate", "demo", "--config", everything).out
    assert "not both" in corewatch("run", "-", "--config", everything, status=2).log


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rnu"], "did you mean 'run'"),
        (["run", "--windw=1s"], "did you mean --window"),
        (["run", "--window"], "needs a value"),
        (["run", "--window=5"], "a number and a unit"),
        (["run", "--window=0"], "longer than 0"),
        (["run", "--window=1s", "--top=0"], "from 1 to"),
        (["run", "--window=1s", "--method=best"], "refined, core or exact"),
        (["run", "--window=1s", "--step=2s"], "would be lost"),
        (["run", "--window=1y", "--step=1d"], "both be in mo or y"),
        (["run", "--window=1d", "--step=1ms"], "--max-event-windows"),
        (["run", "--window=1s", "--timezone=Mars/Olympus"], "--timezone"),
        (["run", "--window=1s", "--columns=src,when"], "'when' is no role"),
        (["run", "--window=1s", "--http=nowhere"], "HOST:PORT"),
        (["run", "--window=1s", "--webhook=file:///x"], "http://"),
        (["run", "--window=1s", "--topic=t"], "--brokers"),
        (
            ["run", "--window=1s", "--topic=t", "--brokers=127.0.0.1:1", "-X", "no.such=1"],
            "no.such",
        ),
        (["centrality", "--directed"], "temporal"),
        (["centrality", "--measure=temporal-degree"], "--window"),
        (["forecast", "--order=9,0,0"], "p,d,q"),
        (["generate"], "demo"),
    ],
)
def test_wrong_usage_is_status_2_with_the_remedy(arguments, message):
    run = corewatch(*arguments, status=2)
    assert message in run.log
    assert run.out == ""


def test_unknown_keys_and_variables_suggest_the_nearest(write):
    log = corewatch("run", "--config", write("top = 3\nlatness = 5s\n", "c.ini"), status=2).log
    assert "line 2" in log and "'lateness'" in log
    assert "line 1" in corewatch("run", "--config", write("just words\n", "c.ini"), status=2).log
    assert "COREWATCH_WINDOW" in corewatch("run", env={"COREWATCH_WINDW": "1s"}, status=2).log
    assert (
        listed(
            "--window=1s",
            env={"COREWATCH_SERVICE_HOST": "x", "COREWATCH_PORT": "1", "COREWATCH_REFERENCE": "x"},
        )
        == 10
    )


def test_logs_can_be_json():
    log = corewatch("run", "missing\x1b.txt", "--window=1s", "--log-format=json", status=1).log
    assert json.loads(log)["message"] == "missing\x1b.txt: No such file or directory"
    assert "\x1b" not in log


def test_the_option_reference_is_current():
    assert (ROOT / "docs/options.md").read_text() == corewatch("manual", "markdown").out
    assert "--validate-every N" in corewatch("run", "--help").out


def test_bash_completes_commands_flags_and_choices():
    def complete(*words):
        call = f"COMP_WORDS=({' '.join(words)}); COMP_CWORD={len(words) - 1}; "
        call += '_corewatch; echo "${COMPREPLY[*]}"'
        return subprocess.check_output(
            ["bash", "-c", corewatch("manual", "bash").out + call], text=True
        ).strip()

    assert complete("corewatch", "ce") == "centrality"
    assert complete("corewatch", "run", "--lat") == "--lateness"
    assert complete("corewatch", "run", "--method", "r") == "refined"
