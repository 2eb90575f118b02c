import socket
import time

import pytest

from parser_backend import InputError, Item, Sentence, write
from parser_backend.pipeline.endpoints import Endpoint
from parser_backend.pipeline.external import ExternalStage
from parser_backend.pipeline.stages import StagePlan


def parse(url, *texts, seconds=1):
    stage = ExternalStage(Endpoint("far", url, "fr", seconds), "ud")
    return StagePlan(["ud"], {"ud": stage}).annotate(
        [Item(Sentence.from_forms(t.split())) for t in texts]
    )


def test_the_request_is_as_documented(endpoint):
    sentence = Sentence.from_forms(["du", "pain"], parts={0: ("de", "le")})
    Endpoint("far", endpoint.url, "fr", 5).ask("ud", [sentence], [{}])
    tokens = [
        {"form": "du", "start": 0, "end": 2, "words": ["de", "le"]},
        {"form": "pain", "start": 3, "end": 7, "words": ["pain"]},
    ]
    sent = {"id": None, "text": "du pain", "words": ["de", "le", "pain"], "tokens": tokens}
    assert endpoint.requests == [
        ("/parse?key=1", {"layer": "ud", "language": "fr", "sentences": [sent]})
    ]


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("hang", "gave no answer within 1 s"),
        ("trickle", "gave no answer within 1 s"),
        ("crash", "could not be asked"),
        ("redirect", "redirects (HTTP 307), which is not followed"),
        ("raise", "answered HTTP 500: out of memory"),
        ("html", "gave a malformed answer"),
        ("flood", "sent more than 4 MB"),
        ("drop", "returned the wrong number of sentences: 0 for 1"),
        ("shrug", "had no annotation for it"),
        ("number", "gave an invalid annotation: it should be a string"),
        ("garble", "gave an invalid annotation: line 1:"),
        ("loop", "gave an invalid annotation: line 1:"),
        ("nul", "gave an invalid annotation: it holds a NUL"),
    ],
)
def test_a_fault_costs_only_its_sentence_and_is_named(endpoint, word, cause):
    before, failed, after = parse(endpoint.url, "a b", word, "c d e")
    assert [len(item.annotation("ud").value.words) for item in (before, after)] == [2, 3]
    assert (before.problems, after.problems, failed.annotations) == ((), (), ())
    [problem] = failed.problems
    assert f"on the layer `ud`: `far` {cause}" in problem.message
    assert {path for path, _ in endpoint.requests} == {"/parse?key=1"}


def test_an_answer_about_the_words_alone_gains_the_sentences_ranges_and_spacing(endpoint):
    sentence = Sentence.from_forms(["du", "pain", "!"], "du pain!", {0: ("de", "le")})
    stage = ExternalStage(Endpoint("far", endpoint.url, "fr", 5), "ud")
    written = write(StagePlan(["ud"], {"ud": stage}).annotate([Item(sentence)]), "conllu")
    assert "1-2\tdu\t" in written
    assert "3\tpain\t_\tX\t_\t_\t2\tdep\t_\tSpaceAfter=No" in written


def test_a_port_that_nothing_listens_on():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        [item] = parse(f"http://127.0.0.1:{held.getsockname()[1]}", "a")
    assert "could not be asked: Connection refused" in item.problems[0].message


def test_a_dead_endpoint_is_not_waited_for_sentence_by_sentence(endpoint):
    started = time.monotonic()
    items = parse(endpoint.url, *["hang"] * 500, seconds=0.2)
    assert time.monotonic() - started < 20
    assert all(item.problems for item in items)
    assert "having stalled 5 times in a row" in items[-1].problems[0].message


def test_an_endpoint_that_stalls_for_a_while_is_asked_again(endpoint):
    items = parse(endpoint.url, *["hang"] * 5, *["fine"] * 40, seconds=0.5)
    assert not any(item.problems for item in items[10:])


@pytest.mark.parametrize(
    "url",
    [
        "",
        "localhost:80",
        "file:///a",
        "http://",
        "http://a:b",
        "http://a b",
        "http://[",
        "http://a..b",
    ],
)
def test_what_is_no_http_address_is_refused(url):
    with pytest.raises(InputError, match="is not an HTTP address"):
        Endpoint("far", url, "en", 1)


def test_a_password_is_refused_without_being_repeated():
    with pytest.raises(InputError, match="cannot hold a password") as refusal:
        Endpoint("far", "http://kim:sesame@localhost/", "en", 1)
    assert "sesame" not in str(refusal.value)
