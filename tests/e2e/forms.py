"""One stream, saved in the forms that people have. As a script, it writes them into a folder."""

import codecs
import gzip
import json
import random
import sys
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import msgpack
import zstandard

START = 1_705_000_000
IDS = ["7", "12", "300", "Zoë", "café", "db-1", "x_y", "10.0.0.1"]


def stream(seed=1, count=60, ids=IDS):
    rng = random.Random(seed)
    times = sorted(START + rng.randrange(4 * 86400) for _ in range(count))
    return [(*rng.sample(ids, 2), time) for time in times]


EVENTS = stream()


def table(template="{s} {d} {t}", head="", end="\n", time=str, events=EVENTS):
    rows = [template.format(s=s, d=d, t=time(t), n=n) for n, (s, d, t) in enumerate(events)]
    return (head + "\n".join(rows) + "\n").replace("\n", end)


def dated(form, hours=0):
    return lambda t: datetime.fromtimestamp(t, timezone(timedelta(hours=hours))).strftime(form)


def objects(time=int, events=EVENTS):
    def typed(vertex):
        return int(vertex) if vertex.isdigit() else vertex

    return [{"src": typed(s), "dst": typed(d), "time": time(t)} for s, d, t in events]


def json_lines(items):
    return "".join(json.dumps(item) + "\n" for item in items)


def packed(items):
    return b"".join(msgpack.packb(item, datetime=True) for item in items)


CSV = table("{s},{d},{t}", "src,dst,time\n")
PLAIN = table()

FORMS = {
    "snap": table("{s}\t{d}\t{t}", "# Directed graph from A to B\n# FromNodeId\tToNodeId\tTime\n"),
    "konect": table("{s} {d} 1 {t}", "% asym positive\n% 60 8 8\n"),
    "network-repository": table("{s},{d},1,{t}", "% a comment\n"),
    "sociopatterns": table("{t}\t{s}\t{d}\tMED\tADM"),
    "time-first": table("{t} {s} {d}"),
    "gephi": table(
        '"{s}","{d}",Directed,{n},"a ""b"", c",{t}', "Source,Target,Type,Id,Label,Timestamp\n"
    ),
    "field-over-two-lines": table('{s},"one\ntwo",{d},{t}', "from,note,to,ts\n"),
    "semicolons": table("{t};{d};{s}", "DATE;To;From\n", "\r\n"),
    "pipes": table("{s} | {d} | {t}", "source | target | timestamp\n"),
    "runs-of-spaces": table("  {s}    {d}  {t} "),
    "unknown-header": table("{s},{d},{t}", "Anrufer,Ziel,Zeitpunkt\n"),
    "title-and-blank-rows": "Calls from January, exported 2024\n\n"
    + CSV.replace("\n", "\n,,\n", 3)
    + "\n\n",
    "header-twice": CSV + "src,dst,time\n",
    "carriage-returns": table(end="\r"),
    "no-final-newline": PLAIN[:-1],
    "bom": codecs.BOM_UTF8 + CSV.encode(),
    "utf-16": CSV.encode("utf-16"),
    "utf-16-unmarked": CSV.encode("utf-16-be"),
    "windows-1252": CSV.encode("cp1252"),
    "gzip": gzip.compress(PLAIN.encode()),
    "gzip-members": gzip.compress(PLAIN.encode()[:99]) + gzip.compress(PLAIN.encode()[99:]),
    "zstd": zstandard.compress(CSV.encode("utf-16")),
    "fractions": table(time=lambda t: f"{t}.25"),
    "milliseconds": table(time=lambda t: t * 10**3),
    "microseconds": table(time=lambda t: t * 10**6),
    "nanoseconds": table(time=lambda t: t * 10**9 + 999_999_999),
    "iso": table(time=dated("%Y-%m-%dT%H:%M:%SZ")),
    "iso-zone": table("{s},{d},{t}", time=dated("%Y-%m-%d %H:%M:%S%z", -7)),
    "iso-among-spaces": table(time=dated("%Y-%m-%d %H:%M:%S")),
    "plain-dates": table(time=dated("%Y-%m-%d")),
    "day-first": table("{s};{d};{t}", time=dated("%d/%m/%Y %H:%M")),
    "month-first": table("{s},{d},{t}", time=dated("%m/%d/%Y %I:%M %p")),
    "month-names": table('{s},{d},"{t}"', time=dated("%b %d, %Y")),
    "date-and-clock": table(
        "{t},{s},{d}", "Date,Time,Source,Target\n", time=dated("%Y-%m-%d,%H:%M:%S")
    ),
    "json-lines": json_lines(objects()),
    "json-synonyms": json_lines(
        {"Source": s, "Target": d, "ts": t * 1000, "x": {"src": 1}} for s, d, t in EVENTS
    ),
    "json-array": json.dumps(objects(float), ensure_ascii=False),
    "json-indented": json.dumps(objects(dated("%Y-%m-%dT%H:%M:%S")), indent=2).encode("utf-16"),
    "json-indented-objects": "\n".join(json.dumps(item, indent=1) for item in objects()),
    "msgpack": packed(objects()),
    "msgpack-list": gzip.compress(msgpack.packb(objects(float))),
    "msgpack-timestamps": packed(objects(lambda t: datetime.fromtimestamp(t, UTC))),
}
FORMS = {name: data if isinstance(data, bytes) else data.encode() for name, data in FORMS.items()}

if __name__ == "__main__":
    for name, data in FORMS.items():
        (Path(sys.argv[1]) / f"form-{name}").write_bytes(data)
