"""What happens past each limit on a sentence, an annotation, a file and a request."""

import io
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

from parser_backend import InputError, Sentence, get_layer
from parser_backend.drawing.pictures import MOST_EDGES
from parser_backend.formats import source
from parser_backend.layers import LAYER_NAMES
from parser_backend.layers.gfl.constraints import supported_parents
from parser_backend.limits import LONGEST_ANNOTATION, LONGEST_TEXT, MOST_LINES, MOST_WORDS

WORDS = [f"w{number}" for number in range(MOST_WORDS + 1)]
LONGEST = Sentence.from_forms(WORDS[:-1])
PAGE = Path(__file__).parents[3] / "docs" / "limits.md"
CONSTANTS = {
    "An upload": "annotator.web.LARGEST_UPLOAD",
    "Pasted text": "annotator.web.LARGEST_PASTE",
    "A JSON request": "annotator.web.requests.LARGEST_BODY",
    "A text for the API to parse": "annotator.web.api.parsing.LONGEST_TEXT",
    "A text in the playground": "annotator.web.pages.playground.LONGEST_TEXT",
    "A gzip file, unpacked": "parser_backend.formats.unpacking.GZIP_LIMIT",
    "An Excel workbook, unpacked": "parser_backend.formats.unpacking.WORKBOOK_LIMIT",
    "A line of a file": "parser_backend.formats.source.LONGEST_LINE",
    "A comment or a question": "annotator.workbench.comments.LONGEST_REMARK",
    "Guidelines": "annotator.team.guidelines.LONGEST_GUIDELINES",
    "Requests from one account to one web process": "annotator.web.security.REQUESTS_A_SECOND",
    "A burst of requests from one account": "annotator.web.security.BURST",
    "Connections to one web process": "annotator.cli.serve.MOST_CONNECTIONS",
    "Words in a sentence": "parser_backend.limits.MOST_WORDS",
    "Characters in a sentence": "parser_backend.limits.LONGEST_TEXT",
    "Words in a sentence for the parser": "parser_backend.pipeline.stages.LONGEST_SENTENCE",
    "Characters, on any layer": "parser_backend.limits.LONGEST_ANNOTATION",
    "Lines, on any layer": "parser_backend.limits.MOST_LINES",
    "Characters in GFL": "parser_backend.layers.gfl.notation.MAX_LENGTH",
    "Tokens named in GFL": "parser_backend.layers.gfl.notation.MAX_WORDS",
    "Brackets in GFL": "parser_backend.layers.gfl.syntax.MAX_BRACKET_DEPTH",
    "Fudge expressions and coordinations in GFL": "parser_backend.layers.gfl.value.MAX_DEPTH",
    "Brackets in AMR": "parser_backend.layers.amr.value.MAX_DEPTH",
    "Nodes and roles in AMR": "parser_backend.layers.amr.value.MAX_SIZE",
    "Phrases in a bracketed tree": "parser_backend.layers.trees.notation.MOST_PHRASES",
    "Total length of the spans on a layer, or of frames": (
        "parser_backend.layers.phrases.MOST_COVERED"
    ),
    "Edges in a picture": "parser_backend.drawing.pictures.MOST_EDGES",
    "Graphviz's layout of a picture": "parser_backend.drawing.renderer.TIMEOUT_SECONDS",
    "Smatch's first search, for one pair": "parser_backend.layers.amr.smatch.MOST_SECONDS",
    "Smatch's exact search, for one pair": "parser_backend.layers.amr.smatch.SECONDS",
    "A query": "parser_backend.query.limits.LONGEST_QUERY",
    "Clauses in a query": "parser_backend.query.limits.MOST_CLAUSES",
    "Brackets in a pattern, in PENMAN or in a regular expression": (
        "parser_backend.query.limits.DEEPEST_NESTING"
    ),
    "The product of a regular expression's counts, such as `{3}`": (
        "parser_backend.query.limits.MOST_REPEATS"
    ),
    "Partial matches in one sentence": "parser_backend.query.limits.MOST_TRIES",
    "Finding a page of hits": "annotator.corpus.search.results.PAGE_SECONDS",
    "Counting hits": "annotator.corpus.search.results.COUNT_SECONDS",
    "Groups in a count": "annotator.corpus.search.results.MOST_GROUPS",
    "Previewing a rewrite": "annotator.corpus.rewrites.plan.PREVIEW_SECONDS",
    "Changes in a rewrite": "annotator.corpus.rewrites.plan.LARGEST_REWRITE",
    "Matches of a rewrite in one sentence": "parser_backend.query.limits.MOST_CHANGES",
}
"""The constant behind each row of that page."""


def typed(layer, text, sentence=LONGEST, **more):
    state = {"sentence_text": sentence.text, "tokens": sentence.tokens, "text": text}
    return {"layer": layer, **state, **more}


def test_the_page_gives_the_figures_of_the_constants():
    rows = re.findall(r"^\| (.+) \| (\d[\d,]*)( MB)?.* \|$", PAGE.read_text(), re.MULTILINE)
    stated = {
        what: int(figure.replace(",", "")) * (2**20 if megabytes else 1)
        for what, figure, megabytes in rows
    }
    assert stated == {what: resolve_name(name) for what, name in CONSTANTS.items()}


@pytest.mark.parametrize("layer", [*LAYER_NAMES, "own-names"])
@pytest.mark.parametrize("text", ["(" * (LONGEST_ANNOTATION + 1), "x\r" * MOST_LINES], ids=len)
def test_every_layer_refuses_too_long_an_annotation(layer, text):
    reading = get_layer(layer).read(text, LONGEST)
    [problem] = reading.problems
    assert (reading.value, "holds at most" in problem.message) == (None, True)
    assert get_layer(layer).review(text, LONGEST).value is None


def test_too_long_an_annotation_is_kept_as_a_draft(client, project):
    project.add("old boats", format="tokens")
    text = "x" * (LONGEST_ANNOTATION + 1)
    assert project.tab("ud").done(text).state == "draft"
    assert project.revisions("ud") == [("me", "draft", text)]
    [problem] = client.post("/live/view", json=typed("ud", text)).json["view"]["problems"]
    assert "at most 200,000 characters, and this one has 200,001" in problem["message"]
    edit = ["detach", ["w0"]]
    assert "at most" in client.post("/live/view", json=typed("amr", text, edit=edit)).json["error"]


@pytest.mark.parametrize(
    ("layer", "text", "says"),
    [
        ("trees", "(S " * 4001 + "w0 w1", "at most 4,000 phrases"),
        ("amr", "(a / b :mod " * 81, "at most 80 deep"),
        ("entities", "w0 .. w1999 = PER\n" * 51, "at most 100,000 words"),
        ("frames", "w0 = Motion\n" + "  Theme: w0 .. w1999\n" * 51, "at most 100,000 words"),
    ],
    ids=range(4),
)
def test_a_short_text_cannot_make_a_huge_value(layer, text, says):
    assert says in get_layer(layer).read(text, LONGEST).problems[0].message


def test_problems_grow_with_the_text_and_not_by_its_square():
    entities = get_layer("entities")
    text = "".join(f"w0 .. w{last} = PER\n" for last in range(1, 101))
    assert len(entities.review(text, LONGEST).problems) == 99
    misspelt = entities.review("".join(f"w{n}x = PER\n" for n in range(100)), LONGEST).problems
    assert (len(misspelt), sum(bool(problem.fixes) for problem in misspelt)) == (100, 30)


def test_agreement_on_a_huge_fudge_expression_settles_for_a_bound():
    value = get_layer("gfl").read(f"({' '.join(WORDS[:400])})", LONGEST).require()
    parents, exact = supported_parents(value)
    assert (exact, {len(heads) for heads in parents.values()}) == (False, {400})


def test_a_graph_too_large_to_draw_is_still_checked(client):
    text = "\n".join(f"{word} ARG1: w0" for word in WORDS[1 : MOST_EDGES + 2])
    view = client.post("/live/view", json=typed("semdep", text)).json["view"]
    assert (view["valid"], view["svg"]) == (True, None)
    assert "a picture holds at most 1,500 edges" in view["problems"][-1]["message"]


@pytest.mark.parametrize("format", ["tokens", "lines"])
@pytest.mark.parametrize("line", [" ".join(WORDS), "a" * (LONGEST_TEXT + 1)], ids=len)
def test_too_long_a_sentence_is_named_and_costs_no_other(project, format, line):
    summary = project.add(f"old boats\n{line}\nnew sails", format=format)
    assert (summary.sentences, summary.lost) == (2, 1)
    assert summary.problems[0].describe("f").startswith("f:2:1: error: a sentence holds at most")


def test_no_route_makes_too_long_a_sentence(client, project):
    project.add(f"{LONGEST.text}\nmore", format="tokens")
    with pytest.raises(InputError, match="has 2,001 after that change"):
        project.edit_tokens("join-sentence")
    assert len(project.ids) == 2
    state = typed("gfl", "", Sentence.from_forms(WORDS), query=["word"])
    for route in ("view", "suggestions", "picture.svg"):
        assert "at most 2,000 words" in client.post(f"/live/{route}", json=state).json["error"]


def test_too_long_a_line_is_named(project, monkeypatch):
    monkeypatch.setattr(source, "LONGEST_LINE", 100_000)
    with pytest.raises(InputError, match="file:2: a line holds at most 100,000 characters"):
        project.add("old boats\n" + "a " * 100_000, format="tokens")


def test_a_row_of_very_many_cells_is_read(project):
    assert project.add("text" + "," * 200_000 + "\nold boats" + "," * 200_000).sentences == 1


def test_too_large_a_request_is_told_its_limit(client):
    refused = client.post("/live/view", json="a" * 2**21)
    assert (refused.status_code, "up to 2 MB." in refused.json["error"]) == (413, True)
    claimed = {"CONTENT_LENGTH": str(2**29 + 1)}
    refused = client.post("/import", data={"files": (io.BytesIO(), "f")}, environ_overrides=claimed)
    assert "up to 512 MB, and pasted text 16 MB" in refused.json["error"]


@pytest.mark.parametrize(
    ("name", "method", "text"),
    [
        ("formats.iob._KEYED_COMMENT", "match", "#{spaces}!"),
        ("formats.mwe._MARK", "search", "a{spaces}# unannotated = x{spaces}!"),
        ("formats.mwe._ID", "match", "a{dashes}!"),
        ("formats.penman.comments._KEY", "search", "a{spaces}!"),
        ("formats.ptb.reader._OPENING", "search", "{spaces}!"),
        ("layers.amr.value._NUMBER", "fullmatch", "{digits}!"),
        ("layers.amr.value._ROLESET", "fullmatch", "{letters}!"),
        ("layers.ud.checks._CASE_MARKER", "fullmatch", "{letters}!"),
    ],
)
def test_a_long_run_does_not_stall_a_regular_expression(name, method, text):
    """By the square of this length, one match would take hours."""
    runs = {"spaces": " ", "dashes": "-", "digits": "1", "letters": "a"}
    text = text.format(**{key: unit * 10**6 for key, unit in runs.items()})
    found = getattr(resolve_name(f"parser_backend.{name}"), method)(text)
    assert bool(found) == ("unannotated" in text)
