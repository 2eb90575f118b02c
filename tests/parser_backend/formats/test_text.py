"""Text as people save it, from its bytes to its sentences."""

import textwrap
import tracemalloc
from collections import deque

import pytest
from click.testing import CliRunner

from annotator.cli import main
from annotator.corpus.imports.preview import preview_file
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import read_items, within_limits
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.sentence import Sentence

PARAGRAPHS = [
    ["The ferry left at dawn.", "Nobody waved."],
    ["The captain asked for tea.", "It was cold."],
    ["We landed at noon.", "The quay was empty."],
]
SIX = [sentence for paragraph in PARAGRAPHS for sentence in paragraph]
SHORT_PARAGRAPHS = "\n".join(map(" ".join, PARAGRAPHS))
TWEETS = [
    "RT @harbour_desk: No sailings today. The pier is closed.",
    "Missed the ferry again. That makes three this week.",
    "so tired of this rain #mondays",
    "Who took my seat? I only went for tea.",
    "can't believe it's only tuesday",
    "The seals are back. Nobody knows why.",
    "Good night all",
]
NOTES = """\
---
title: Notes
---
# Harbour notes

The **ferry** left at dawn. See [the timetable](https://example.org/times) of the
Harbour Board &amp; `ferry --help` for more.

- [x] A warm coat
- Two *big* sandwiches

1. Buy a ticket.

> Mind the gap. ![A gap](gap.png)

<p align="center">Printed <b>here</b>.</p>

| Day | Time |
|---|---|
| Monday | 6:00 |

```
ferry --go
```
"""
FROM_PDF = """\
The harbour master opened the gates at six, and the ﬁrst ferry left soon af-
ter. Most of the passengers were commuters from the outer islands who trav-
elled every day. The oﬃce kept a list of them, and it was checked at the

12

Harbour Studies 4(2)

end of each week by a clerk. Nobody ever com\xadplained about it."""


@pytest.fixture
def cut(parser):
    def sentences(content, format=None, style="ud", language="en"):
        _, items = read_items(Source("file", content.encode()), format)
        return [item.sentence.text for item in parser.segment(items, style, language)]

    return sentences


def warnings_of(content):
    _, items = read_items(Source("file", content.encode()))
    return [(p.place.line, p.message) for item in items for p in item.problems]


@pytest.mark.parametrize(("style", "language"), [("ud", "en"), ("tweet", "en"), ("ud", "und")])
def test_short_paragraphs_without_blank_lines_are_cut(cut, style, language):
    assert cut(SHORT_PARAGRAPHS, None, style, language) == SIX


def test_the_format_lines_keeps_each_line_whole(cut):
    assert cut(SHORT_PARAGRAPHS, "lines") == SHORT_PARAGRAPHS.split("\n")


def test_in_a_list_only_the_line_with_several_sentences_is_cut(cut):
    whole = ["Am 3. Mai kam die Fähre.", "Kein Punkt am Ende dieser Zeile", "Wir warten."]
    content = "\n".join([*whole, "Es regnete. Wir gingen."])
    assert cut(content, language="de") == [*whole, "Es regnete.", "Wir gingen."]


def test_a_heading_before_paragraphs_does_not_stop_convert_from_cutting():
    arguments = ["convert", "-", "--to", "lines"]
    converted = CliRunner().invoke(main, arguments, input=f"A Crossing\n{SHORT_PARAGRAPHS}")
    assert converted.stdout.splitlines() == ["A Crossing", *SIX]


@pytest.mark.parametrize("language", ["en", "und"])
@pytest.mark.parametrize(
    "sentences",
    [
        ["The ferry left at dawn.", "We landed at noon 🙂", "The quay was empty."],
        ["We landed. 🎉", "Tom waved. :)", "Nobody else did."],
        ["hey are you on the ferry yet.", "i missed it lol.", "no.", "see you at noon"],
        ["Thanks to @ines we caught the boat.", "It was late."],
        ["“We don’t expect a storm,” Harbour Master Ines B. Costa told us.", "We left."],
        ["It got dark.", '"Is it safe?" Tom asked.', '"Go home!"', "Mary left."],
        ["It was built in 1902.[3]", "Fire took it in 1910. [4] [5]", "Nobody died."],
        ["See Table 2.", "It costs approx. five euros.", "Prof. Li met Det. Ames and Sen. Ito."],
        ["He moved to the U.S.", "He liked it there."],
    ],
    ids=lambda sentences: sentences[0],
)
def test_a_line_is_cut_into_its_sentences(cut, sentences, language):
    assert cut(" ".join(sentences), language=language) == sentences


def test_no_sentence_ends_at_the_comma_of_a_quotation(parser):
    text = 'She added, "It was horrible for schools and communities," For example, it was cold.'
    assert [item.sentence.text for item in parser.parse(text, [])] == [text]


def test_turns_of_a_chat_stay_apart(cut):
    turns = ["Ines: Are you on the early ferry yet", "Tom: no, I missed it by a minute or so"]
    content = "\n".join([*turns, "Ines: Take the next one then. It leaves at ten."])
    assert cut(content) == [*turns, "Ines: Take the next one then.", "It leaves at ten."]


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
def test_posts_stay_whole_and_get_the_tokens_of_tweets(cut, gap):
    content = gap.join(TWEETS)
    assert cut(content) == TWEETS
    assert preview_file(Source("file", content.encode())).token_style == "tweet"


def test_markdown_gives_its_prose_and_says_what_else_there_was(cut):
    assert cut(NOTES) == [
        "Harbour notes",
        "The ferry left at dawn.",
        "See the timetable of the Harbour Board & ferry --help for more.",
        "A warm coat",
        "Two big sandwiches",
        "Buy a ticket.",
        "Mind the gap.",
        "Printed here.",
    ]
    [(_, message)] = warnings_of(NOTES)
    counts = "front matter (1), addresses of links (1), pictures (1), tables (1), code blocks (1)"
    assert counts in message


def test_a_no_break_space_may_follow_the_marker_of_a_heading_or_a_list(cut):
    assert cut("##\xa0Boats\n\n-\xa0Ferries\n-\xa0Tugs\n", "markdown") == [
        "Boats",
        "Ferries",
        "Tugs",
    ]


def test_stars_and_brackets_of_linguistic_examples_are_not_markdown(cut):
    examples = ["* John goed home", "* Mary eated [the cake]", "*Who did you see _ and Bill?"]
    assert cut("\n".join(examples)) == examples


@pytest.mark.parametrize("text", ["# 1 is *not* [a](b) <i> &amp; `c`.", "1. Buy_a_ticket \\ now."])
def test_written_markdown_reads_back_as_the_same_text(cut, text):
    written = "".join(get_format("markdown").write([Item(Sentence(text))], Output()))
    assert " ".join(cut(written, "markdown")) == text


def test_text_from_a_pdf_runs_on_over_hyphens_and_pages(cut):
    assert cut(FROM_PDF) == [
        "The harbour master opened the gates at six, and the first ferry left soon after.",
        "Most of the passengers were commuters from the outer islands who travelled every day.",
        "The office kept a list of them, and it was checked at the end of each week by a clerk.",
        "Nobody ever complained about it.",
    ]
    [(line, message)] = warnings_of(FROM_PDF)
    assert (line, "(2), such as `12`, `Harbour Studies 4(2)`" in message) == (5, True)


@pytest.mark.parametrize(
    ("start", "rest", "joined"),
    [
        ("well-", "known", "well-known"),
        ("Anglo-", "Danish", "Anglo-Danish"),
        ("pre-", "and post-war", "pre- and post-war"),
        ("1990-", "91", "1990-91"),
        ("navi-", "gable", "navigable"),
        ("ro-", "ro or ro-ro", "ro-ro or ro-ro"),
    ],
)
def test_only_the_typesetters_hyphen_goes(cut, start, rest, joined):
    before, after = "The harbour board wrote at length about the", "routes across the bay."
    assert cut(f"{before} {start}\n{rest} {after}") == [f"{before} {joined} {after}"]


@pytest.mark.parametrize("page", ["\fHarbour Review\n\n{}\n\n{}\n", "\f{1} Harbour Review\n{0}\n"])
def test_running_heads_go_wherever_the_page_ends(cut, page):
    sentences = [
        f"Boat {n} sailed from New York to Port Royal with Captain Holm." for n in range(50)
    ]
    lines = textwrap.wrap(" ".join(sentences), 50)
    pages = [page.format("\n".join(lines[n : n + 9]), n // 9 + 1) for n in range(0, len(lines), 9)]
    assert cut("".join(pages) + "\f") == sentences


def test_the_number_and_title_of_a_chapter_are_kept(cut):
    content = "It rained. We left.\n\n2\n\nThe Long Crossing\n\nThe ferry sailed."
    assert cut(content)[2:4] == ["2", "The Long Crossing"]


def test_a_text_without_line_breaks_is_cut_in_flat_memory(parser):
    def peak(count):
        item = Item(
            Sentence("Unquestionably, circumnavigation disappointed everybody. " * count),
            running_text=True,
        )
        tracemalloc.start()
        last = deque(enumerate(parser.segment([item], language="und"), 1), maxlen=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert last[0][0] == count
        return most

    assert peak(8000) < 2 * peak(2000)


def test_a_long_paragraph_keeps_its_sentences_ids_and_lines(parser):
    sentences = [f"Mr. Holm left platform {n} with Dr. Lee." for n in range(300)]
    text = " ".join(sentences[:-1]) + "\n\n" + sentences[-1]
    items = list(parser.segment([Item(Sentence(text, id="p"), running_text=True, line=3)]))
    assert [item.sentence.text for item in items] == sentences
    assert (len({item.sentence.id for item in items}), items[-1].line) == (300, 5)


def test_a_word_too_long_for_any_sentence_costs_only_itself(parser):
    item = Item(Sentence(f"It rained. {'a-' * 400_000} We left."), running_text=True)
    first, refusal, last = map(within_limits, parser.segment([item]))
    assert (first.sentence.text, last.sentence.text) == ("It rained.", "We left.")
    assert "at most 50,000 characters, and this one has 800,000" in refusal.message
