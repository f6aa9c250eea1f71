"""Files as people have them: read right, or refused with the cause."""

import gzip
import json
import random
import resource

import forms
import pytest
import zstandard
from support import corewatch, ids, lines, seconds

DAILY = ("--window=1d", "--validate-every=0")


@pytest.fixture(scope="module")
def clean():
    return corewatch("run", "-", *DAILY, stdin=forms.PLAIN).records


@pytest.mark.parametrize("form", forms.FORMS)
def test_every_form_gives_the_records_of_a_clean_file(form, clean, write):
    assert sum(record["events"] for record in clean if record["type"] == "snapshot") == len(
        forms.EVENTS
    )
    assert corewatch("run", write(forms.FORMS[form]), *DAILY).records == clean
    assert corewatch("run", "-", *DAILY, stdin=forms.FORMS[form]).records == clean


@pytest.mark.parametrize("seed", range(8))
def test_the_three_encodings_of_a_stream_give_the_same_records(seed, write):
    rng = random.Random(seed)
    names = [7, -3, 2**64 - 1, "007", "a b", 'q"', "x,y", "é\u4e16", "\\", "=1", "<b>"]
    items = []
    for _ in range(150):
        item = {
            "src": rng.choice(names),
            "dst": rng.choice(names),
            "time": rng.randrange(-400, 400) / 4,
        }
        item["end"] = item["time"] + rng.randrange(30) if rng.random() < 0.2 else None
        item["op"] = rng.choice(["add", "add", "remove"]) if seed % 2 else None
        items.append(item | {"transit": rng.choice([None, 1, 2])})

    def cell(value):
        return "" if value is None else '"' + str(value).replace('"', '""') + '"'

    text = "".join(
        ",".join(map(cell, row)) + "\n" for row in [items[0], *(item.values() for item in items)]
    )
    flags = ["--window=20s", "--step=10s", f"--cumulative={seed % 2}", "--validate-every=4"]
    runs = [
        corewatch("run", write(data), *flags)
        for data in (text, forms.json_lines(items), forms.packed(items))
    ]
    assert runs[0].records == runs[1].records == runs[2].records
    assert runs[0].of("validation") and not runs[0].of("reject")


@pytest.mark.parametrize(
    ("content", "flag", "shown"),
    [
        (
            "a b 1700000000 1700000100\nb c 1700000050 1700000200\n",
            "--columns",
            "a b 1700000000 1700000100",
        ),
        ("a,b,3,1\nb,c,1,5\nc,d,2,2\n", "--columns", "a,b,3,1"),
        ("source,target,weight\na,b,3\nb,c,1\n", "--columns", "source,target,weight"),
        ("a b\nb c\n", "--columns", "a b"),
        ("a,b,01/02/2024\nb,c,03/02/2024\n", "--time-format", "01/02/2024"),
        ("a b 20240105\nb c 20240106\n", "--time-unit", "20240105"),
        ("from,to,date\na,b,45296\n", "--time-format spreadsheet", "45296"),
        ("a,b,45296.5\n", "--time-format spreadsheet", "45296.5"),
        ('{"src":1,"dst":2,"time":20240105143000}\n', "--time-format", "20240105143000"),
    ],
)
def test_what_the_file_leaves_open_is_refused(content, flag, shown, write):
    log = corewatch("run", write(content), "--window=1d", status=2).log
    assert flag in log and shown in log


@pytest.mark.parametrize(
    ("time", "flags", "start"),
    [
        ("20240105", ["--time-format=%Y%m%d"], "2024-01-05T00:00:00Z"),
        ("20240105", ["--time-unit=s"], "1970-08-23T06:15:05Z"),
        ("45296.604167", ["--time-format=spreadsheet"], "2024-01-05T14:30:00Z"),
        ("5000", ["--time-unit=ms"], "1970-01-01T00:00:05Z"),
        ("01/02/2024 03:04:05.678", ["--time-format=%d/%m/%Y %H:%M:%S.%f"], "2024-02-01T03:04:05Z"),
        ("2024-07-01 12:00", ["--timezone=Europe/Paris"], "2024-07-01T10:00:00Z"),
        ("2024-10-27 02:30", ["--timezone=Europe/Paris"], "2024-10-27T00:30:00Z"),
        ("2024-07-01 12:00Z", ["--timezone=-05:00"], "2024-07-01T12:00:00Z"),
        ("-86400.5", [], "1969-12-30T23:59:59Z"),
    ],
)
def test_flags_settle_a_time(time, flags, start):
    assert (
        corewatch("run", "-", "--window=1s", *flags, stdin=f"a,b,{time}\n").records[0]["start"]
        == start
    )


def test_the_order_of_a_date_may_show_only_late_in_the_file(write):
    run = corewatch("run", write("a,b,01/02/2024\n" * 5000 + "a,b,13/02/2024\n"), *DAILY)
    assert run.records[0]["start"] == "2024-02-01T00:00:00Z"


def test_konect_removals_and_sides(write):
    dynamic = write("% sym dynamic\n1 2 +1 1700000000\n2 3 +1 1700000001\n1 2 -1 1700100000\n")
    assert [
        s["edges"] for s in corewatch("run", dynamic, *DAILY, "--cumulative").of("snapshot")
    ] == [2, 2, 1]
    signed = write("% sym signed\n1 2 -1 1700000000\n")
    assert corewatch("run", signed, *DAILY).records[0]["edges"] == 1
    assert set(corewatch("centrality", write("% bip unweighted\n1 1\n")).scores) == {
        "left:1",
        "right:1",
    }


@pytest.mark.parametrize(
    ("content", "vertices"),
    [
        ("u v\nv w\n", {"u", "v", "w"}),
        ("Source,Target\nNew York,Los Angeles\n", {"New York", "Los Angeles"}),
        ("#a #b 1\n#b c 2\nc #a 3\n# a comment\n", {"#a", "#b", "c"}),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n9 9 1\n1 2\n", {"1", "2"}),
        ("head tail\n1 2\n2 3\n3 1\n", {"1", "2", "3"}),
        ("20 1157 1232\n40 1232 1191\n40 1191 1157\n", {"1157", "1232", "1191"}),
        ("1 2 0.5\n2 3 0.25\n", {"1", "2", "3"}),
    ],
)
def test_ids_are_not_mistaken_for_anything_else(content, vertices):
    assert set(corewatch("centrality", "-", stdin=content).scores) == vertices


def test_fields_can_be_mapped():
    items = [{"client": {"ip": "10.0.0.1"}, "src": "decoy", "to": "db", "at": 5}]
    for data in (
        forms.json_lines(items),
        forms.packed(items),
        "client.ip,src,to,at\n10.0.0.1,decoy,db,5\n",
    ):
        record = corewatch(
            "run", "-", "--window=1s", "--src=client.ip", "--time=at", stdin=data
        ).records[0]
        assert (ids(record["closeness"]), seconds(record["start"])) == (["10.0.0.1", "db"], 5)


def test_a_stray_byte_does_not_turn_utf_8_into_a_code_page():
    run = corewatch("run", "-", *DAILY, stdin="Zoë".encode() + b"\xe9,b,1\nZo\xc3\xab,b,1\n")
    assert "--charset" in run.of("reject")[0]["reason"]
    assert ids(run.of("snapshot")[0]["closeness"]) == ["Zoë", "b"]


def test_a_bad_line_becomes_a_reject_and_the_run_goes_on(write):
    bad = [
        b"a,b,never",
        b"lonely",
        b'"open,b,5',
        b"a,,5",
        b"a\x00,b,5",
        b"\x81,b,5",
        b"x" * 5000 + b",b,5",
        b"y" * 2**21,
    ]
    path = write(b"".join(line + b"\na,b,1\n" for line in bad))
    run = corewatch("run", path, "--window=1m")
    rejects = run.of("reject")
    assert [(r["file"], r["line"]) for r in rejects] == [
        (str(path), 2 * i + 1) for i in range(len(bad))
    ]
    assert (rejects[0]["payload"], rejects[5]["payload_base64"]) == ("a,b,never", "gSxiLDU=")
    assert "limit" in rejects[6]["reason"] and "limit" in rejects[7]["reason"]
    assert "16 events read: 8 used, 0 self-loops, 8 rejected" in run.log


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(forms.PLAIN.encode())[:-9], "truncated"),
        (zstandard.compress(forms.PLAIN.encode())[:-9], "truncated"),
        (forms.FORMS["json-array"][:-1], "truncated"),
        (forms.FORMS["msgpack"][:-1], "truncated"),
        (forms.FORMS["msgpack"] + b"\xdd\xff\xff\xff\xff", "declares more"),
        (
            b'{"a":1,"b":2}\n' * 50,
            "50 of 50 rows were rejected, the first at line 1 (there is no src)",
        ),
        (b"PK\x03\x04....", "zip"),
        (b"Obj\x01....", "Avro"),
        (random.Random(1).randbytes(5000), "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_foreign_file_fails_with_the_cause(content, cause, write):
    assert cause in corewatch("run", write(content), *DAILY, status=1).log


def test_a_missing_window_is_suggested(write):
    path = write(lines((i % 50, i % 7 + 50, 1700000000 + 400 * i) for i in range(20000)))
    assert "try --window 1d" in corewatch("run", path, status=2).log


def cap_memory_and_time():
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (lambda: zstandard.compress(b"a b 1\n" + b"x" * 2**29), [], "does not end"),
        (lambda: '[{"src":"' + "x" * 2**22 + '"}]', [], "limit"),
        (
            lambda: '{"src":1,"dst":2,"time":3,"x":' + "[" * 10**5 + "]" * 10**5 + "}\n",
            [],
            "nested deeper",
        ),
        (lambda: lines((i, i + 1, 0) for i in range(100)), ["--max-vertices=50"], "--max-vertices"),
        (lambda: lines((i, i + 1, 0) for i in range(100)), ["--max-edges=50"], "--max-edges"),
        (
            lambda: lines((1, 2, i) for i in range(100)),
            ["--max-open-windows=50", "--lateness=1d"],
            "--max-open-windows",
        ),
    ],
    ids=["line", "value", "nesting", "vertices", "edges", "open-windows"],
)
def test_past_a_limit_it_stops_quickly(content, flags, cause):
    assert (
        cause
        in corewatch(
            "run",
            "-",
            "--window=1s",
            *flags,
            stdin=content(),
            status=1,
            preexec_fn=cap_memory_and_time,
        ).log
    )


@pytest.mark.unsanitized
def test_an_event_that_spans_too_many_windows_is_rejected():
    events = json.dumps({"src": 1, "dst": 2, "time": 0, "end": 10**10})
    run = corewatch("run", "-", "--window=1s", stdin=events, preexec_fn=cap_memory_and_time)
    assert "--max-event-windows" in run.records[0]["reason"]


@pytest.mark.unsanitized
def test_a_file_too_large_to_hold_loses_nothing_out_of_order(write, tmp_path):
    rows = corewatch(
        "generate", "random", "--events=1500000", "--vertices=200000", "--rate=1000"
    ).out.splitlines(True)[1:]
    flags = ["--window=1m", "--method=core", "--validate-every=0"]
    in_order = corewatch("run", write("".join(rows)), *flags).records
    random.Random(1).shuffle(rows)
    halves = write("".join(rows[::2]), "a.csv"), write("".join(rows[1::2]), "b.csv")
    assert corewatch("run", *halves, *flags).records == in_order
    assert (
        "TMPDIR"
        in corewatch("run", *halves, *flags, env={"TMPDIR": str(tmp_path / "none")}, status=1).log
    )
