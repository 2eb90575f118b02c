"""What happens past each limit on a sentence, an annotation, a file and a request."""

import io
import re
from importlib import import_module
from pathlib import Path

import pytest

from annotator.drawing.pictures import MOST_EDGES
from parser_backend import InputError, Sentence, get_layer
from parser_backend.formats import source
from parser_backend.layers import LAYER_NAMES
from parser_backend.layers.gfl.constraints import supported_parents
from parser_backend.limits import LONGEST_ANNOTATION, LONGEST_TEXT, MOST_LINES, MOST_WORDS

WORDS = [f"w{number}" for number in range(MOST_WORDS + 1)]
LONGEST = Sentence.from_forms(WORDS[:-1])
PAGE = Path(__file__).parents[3] / "docs" / "limits.md"


def typed(layer, text, sentence=LONGEST, **more):
    state = {"sentence_text": sentence.text, "tokens": sentence.tokens, "text": text}
    return {"layer": layer, **state, **more}


def test_the_page_gives_the_figures_of_the_constants():
    rows = [line.split("|")[2:4] for line in PAGE.read_text().splitlines() if line.startswith("|")]
    stated = [(limit, name.strip(" `")) for limit, name in rows if re.search(r"\d", limit)]
    assert len(stated) > 30
    for limit, name in stated:
        module, _, constant = name.rpartition(".")
        figure, unit = re.match(r" ([\d,]+) ?(\w*)", limit).groups()
        value = int(figure.replace(",", "")) * (2**20 if unit in ("MB", "Mi") else 1)
        assert getattr(import_module(module), constant) == value, name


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
        ("formats.iob.layout._KEYED_COMMENT", "match", "#{spaces}!"),
        ("formats.mwe._MARK", "search", "a{spaces}# unannotated = x{spaces}!"),
        ("formats.mwe._ID", "match", "a{dashes}!"),
        ("formats.penman.comments._KEY", "search", "a{spaces}!"),
        ("formats.ptb.reading._OPENING", "search", "{spaces}!"),
        ("layers.amr.spelling._NUMBER", "fullmatch", "{digits}!"),
        ("layers.amr.spelling._ROLESET", "fullmatch", "{letters}!"),
        ("layers.ud.checks.labels._CASE_MARKER", "fullmatch", "{letters}!"),
    ],
)
def test_a_long_run_does_not_stall_a_regular_expression(name, method, text):
    """By the square of this length, one match would take hours."""
    module, _, constant = f"parser_backend.{name}".rpartition(".")
    runs = {"spaces": " ", "dashes": "-", "digits": "1", "letters": "a"}
    text = text.format(**{key: unit * 10**6 for key, unit in runs.items()})
    found = getattr(getattr(import_module(module), constant), method)(text)
    assert bool(found) == ("unannotated" in text)
