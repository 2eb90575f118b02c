"""A scheme of relations, and a brat document that has every kind of line."""

from parser_backend.formats.source import Source
from parser_backend.formats.unpacking import zipped
from parser_backend.schemes import read_scheme

EVENTS = """\
name = "events"

[labels]
Person = "a human being"
Firm = { description = "a company", key = "f" }
Hiring = "somebody is given a job"
Report = "somebody says so"

[relations]
Agent = [
    { description = "who does it", from = "Hiring", to = ["Firm"], kind = "argument" },
    { from = "Report", to = ["Person"] },
]
Theme = { from = ["Hiring", "Report"], kind = "argument" }
Same = { kind = "symmetric", from = "Person", to = "Person" }

[attributes]
Negated = { for = ["Hiring", "Report"] }
Certainty = { values = ["high", "low"] }
"""

TEXT = (
    "Harbor🙂 news\r\n\r\n"
    "Norvik hired Ana and Bo Lind.  She said the ex-pilots\r\nwere not rehired. It rained.\r\n"
)

CONFIGURATION = """\
# Types for the harbour news.
[entities]
Person
Firm
[relations]
<WHO>=Person|Firm
Employs Arg1:Firm, Arg2:Person
Same Arg1:Person, Arg2:Person, <REL-TYPE>:symmetric-transitive
[events]
!Business
\tHiring Agent?:<WHO>, Theme+:Person
Report Agent:Person, Theme:<EVENT>
[attributes]
Negated Arg:<EVENT>
Certainty Arg:<ANY>, Value:high|low
"""


def annotations(offset=len, text=TEXT):
    """`offset` measures the text before a span, as the tool that wrote the file would."""

    def span(id, label, *fragments):
        starts = [text.index(fragment) for fragment in fragments]
        ranges = (
            f"{offset(text[:start])} {offset(text[: start + len(fragment)])}"
            for start, fragment in zip(starts, fragments, strict=True)
        )
        return f"{id}\t{label} {';'.join(ranges)}\t{' '.join(fragments)}"

    lines = [
        "*\tSame T5 T2",
        span("T1", "Firm", "Norvik"),
        span("T2", "Person", "Ana", "Lind"),
        span("T3", "Person", "Bo Lind"),
        span("T4", "Hiring", "hired"),
        "E1\tHiring:T4 Agent:T1 Theme:T2 Theme2:T3",
        span("T5", "Person", "She"),
        span("T6", "Report", "said"),
        span("T7", "Person", "pilots"),
        span("T8", "Hiring", "rehired"),
        "E2\tHiring:T8 Agent:T1 Theme:T7",
        "E3\tReport:T6 Agent:T5 Theme:E2",
        "R1\tEmploys Arg1:T1 Arg2:T3\t",
        "M1\tNegated E2",
        "A2\tCertainty R1 low",
        "N1\tReference T1 Wikidata:Q1\tNorvik AS",
        "#1\tAnnotatorNotes T3\ta brother? // ask",
        span("T9", "Aside", "rehired. It"),
    ]
    return "".join(f"{line}\r\n" for line in lines)


def scheme():
    return read_scheme(Source("events.toml", EVENTS.encode()))


def collection(**changes):
    return {"news.txt": TEXT, "news.ann": annotations()} | {
        name.replace("_", "."): text for name, text in changes.items()
    }


def zip_of(files):
    return b"".join(zipped((name, text.encode()) for name, text in files.items()))
