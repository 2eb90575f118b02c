import textwrap

import pytest

from parser_backend.formats.detection import detect_format
from parser_backend.formats.source import Source
from parser_backend.problem import InputError
from tests.support.treebanks import FERRY, HARBOUR, write

PROSE = (
    "The ferry left at dawn, and nobody on the quay waved. It had rained all night, so the ropes "
    "were heavy and the deck was slick. Ines, who had the only umbrella, stood at the rail and "
    "counted the gulls until the town was out of sight."
)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("text", PROSE),
        ("text", f"{PROSE}\n{PROSE}\n"),
        ("text", f"Crossing\n\n{PROSE}\n\nIt was late.\n"),
        ("text", textwrap.fill(PROSE, 40)),
        ("text", textwrap.fill(PROSE, 72) + "\n\n" + textwrap.fill(PROSE, 72)),
        ("text", textwrap.fill(PROSE, 60).replace("\n", " and a word that was added later\n", 1)),
        ("text", "It rained. We left."),
        ("text", "[Laughs] It rained. We left."),
        ("lines", "Well, it rained.\nLuckily, we left.\nSadly, Tom stayed.\n"),
        ("text", f"It rained.\n{PROSE}\nWe left.\nTom stayed.\n"),
        ("lines", "Hello, world\nThanks, friend\n"),
        ("text", "Loved it. Will come back.\nToo loud! Never again.\nFine I guess\n"),
        ("lines", "@ines missed the ferry again. Typical\nso tired of this rain #mondays\n"),
        ("lines", "#ferry is late\n#gulls ate my lunch\n"),
        (
            "lines",
            "missed the ferry again this morning\nwhy is the coffee always so cold here\nok\n",
        ),
        ("lines", "1 ticket please\n2 gulls on the roof\n"),
        ("lines", "Il pleut encore ?\nQuelle journée !\n"),
        (
            "text",
            "The rain stopped.  We left.\nThe boat sank.  We swam.\nAll was well.  Really.\n",
        ),
        ("lines", "It costs 1,200 euros\nWe saw 3,000 gulls\nOnly 2,500 came back\n"),
        ("tokens", "It did n't rain .\nWell , we left .\nYay !\n"),
        ("csv", 'id,text\n1,"Well, it rained"\n'),
        ("csv", "text\nIt rained\nWe left\n"),
        ("csv", "Survey, May\n\nID; Text\n1; It rained\n2; We left\n"),
        ("csv", "who,said\nines,It rained all night\ntom,We left at dawn\n"),
        ("csv", "17\tIt rained all night\n18\tWe left at dawn\n"),
        ("jsonl", '{"text": "It rained"}\n{"text": "We left"}\n'),
        ("jsonl", '[\n  {\n    "text": "It rained"\n  }\n]'),
        ("jsonl", '```json\n{"text": "It rained"}\n```\n'),
        ("jsonl", write([FERRY], "jsonl")),
        ("conllu", HARBOUR),
        ("conllu", FERRY.annotations[0].text),
        ("conllu", HARBOUR.replace("\t", " ")),
        ("conllu", "# sent_id = 1\n1\tcut\tshort\n"),
    ],
    ids=lambda value: value[:20],
)
def test_the_content_tells_the_format(name, content):
    assert detect_format(Source("misleading.csv", content.encode())).name == name


def test_a_text_column_implies_a_table():
    assert detect_format(Source("file", b"said\nIt rained\n", text_column="said")).name == "csv"


@pytest.mark.parametrize("opening", ['<?xml version="1.0"?>', "<!DOCTYPE html>", " <HTML>"])
def test_markup_is_not_taken_for_sentences(opening):
    with pytest.raises(InputError, match="page:1: this file is XML or HTML"):
        detect_format(Source("page", f"{opening}\n<p>It rained.</p>\n".encode()))
