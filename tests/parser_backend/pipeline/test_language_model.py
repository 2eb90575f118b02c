"""The chat protocol and the prompt, against a server on loopback."""

import pytest

from parser_backend import InputError, Sentence, get_layer
from parser_backend.layers import LAYER_NAMES
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.external import read_answer
from parser_backend.pipeline.language_model import chat
from parser_backend.pipeline.language_model.prompt import (
    LONGEST_GUIDELINES,
    Example,
    Given,
    Prompt,
    notations,
)
from parser_backend.pipeline.language_model.stage import LanguageModelStage
from tests.support.other_parsers import KEY, refused, said, serving

SENTENCE = Sentence.from_forms(["Ann", "left", "Oslo", "."], "Ann left Oslo.")
GOOD = "Ann = PER\nOslo = LOC"


@pytest.fixture
def server():
    with serving(lambda _: said(f"```\n{GOOD}\n```")) as running:
        yield running


@pytest.fixture
def waits(monkeypatch):
    monkeypatch.setattr(chat.time, "sleep", (waited := []).append)
    return waited


def stage(server, layer="entities", seconds=30, used=None):
    prompt = Prompt(get_layer(layer), Conventions("en"), "Boats are never entities.")
    examples = [
        Example(Sentence.from_forms([name, "sails"]), f"{name} = PER") for name in ("Bo", "Cy")
    ]
    client = chat.Chat(server.url, "tiny", KEY, seconds)
    count = (used if used is not None else []).extend
    return LanguageModelStage("lm", client, prompt, lambda *_: Given(None, examples), count)


def answer(stage):
    return stage.prompt.layer.write(stage.predict(SENTENCE).value, SENTENCE)


@pytest.mark.parametrize("layer", LAYER_NAMES)
def test_each_layer_is_described_with_an_example_that_passes_its_checks(layer):
    sentence = Sentence.from_forms(notations()["sentence"].split())
    value = read_answer(layer, notations()[layer]["example"], sentence, Conventions())
    assert value != get_layer(layer).empty(sentence)


def test_the_checks_messages_drive_a_retry_and_all_tokens_are_counted(server):
    server.script = [said("Ann = PER\nBergen = LOC"), said(None)]
    assert answer(stage(server, used=(used := []))) == GOOD
    first, second, third = server.requests
    assert (first.path, first.headers["Authorization"]) == ("/v1/chat/completions", f"Bearer {KEY}")
    assert "line 2:" in second.json["messages"][-1]["content"]
    assert "Bergen" in second.json["messages"][-1]["content"]
    assert "empty" in third.json["messages"][-1]["content"]
    assert sum(each.prompt_tokens for each in used) == 300


def test_an_answer_that_is_cut_off_is_not_taken_though_it_reads_well(server):
    server.script = [said("```\nAnn = PER", "length")]
    assert answer(stage(server)) == GOOD
    first, second = (request.json["max_tokens"] for request in server.requests)
    assert second > first


def test_no_entity_is_an_answer_but_a_blank_tree_is_not(server):
    server.respond = lambda _: said("```\n```")
    assert answer(stage(server)) == ""
    for layer in ("ud", "amr", "trees", "tags"):
        with pytest.raises(InputError, match=r"invalid annotation.*asked 2 times"):
            answer(stage(server, layer))


def test_rate_limits_and_overload_are_waited_out(server, waits):
    server.script = [refused(429, "Slow down", ("Retry-After", "7")), (503, "<html>Loading")]
    assert answer(stage(server)) == GOOD
    assert waits == [7, 2]


def test_a_reasoning_models_refusals_of_settings_are_remembered(server):
    server.script = [
        refused(400, "Use 'max_completion_tokens' instead.", param="max_tokens"),
        refused(400, "Only the default (1) value is supported.", param="temperature"),
    ]
    asked = stage(server)
    assert answer(asked) == answer(asked) == GOOD
    assert [set(r.json) for r in server.requests[2:]] == [
        {"model", "messages", "max_completion_tokens"}
    ] * 2


def test_a_prompt_that_is_too_long_is_sent_again_shorter(server):
    server.script = [refused(400, "the request exceeds the available context size", code=400)]
    assert answer(stage(server)) == GOOD
    told = [
        ("Boats" in r.prompt, "Cy" in r.prompt, "Bo sails" in r.prompt) for r in server.requests
    ]
    assert told == [(True, True, True), (False, False, True)]


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        (refused(401, f"Incorrect API key: {KEY[:12]}***"), r"not accept the key \(HTTP 401\)$", 1),
        (refused(429, "No credit", type="insufficient_quota"), "HTTP 429: No credit", 1),
        (refused(429, "Daily limit", ("Retry-After", "3600")), "asks to wait 3600 s", 1),
        (refused(500, f"{'x' * 290}{KEY}"), "is busy: it answered HTTP 500: x+…", 4),
        ((404, {"error": "model 'tiny' not found"}), "HTTP 404: model 'tiny' not found", 1),
        ((200, "<html>"), "not the chat protocol", 1),
        ((307, "", ("Location", "/elsewhere")), "redirects", 1),
        (said("", "content_filter"), "content filter", 1),
        (said(f"{KEY} = PER"), "invalid annotation", 2),
        (said("", "length"), "was cut off", 3),
        (None, "no answer within 0.5 s", 1),
    ],
)
def test_a_failure_names_its_cause_and_never_the_key(server, waits, reply, cause, requests):
    server.respond = lambda _: reply
    with pytest.raises(InputError, match=cause) as raised:
        answer(stage(server, seconds=30 if reply else 0.5))
    assert KEY[:10] not in str(raised.value)
    assert len(server.requests) == requests


def test_a_refused_key_is_not_tried_on_every_sentence(server):
    server.respond, asked = lambda _: refused(401, "No"), stage(server)
    for _ in range(200):
        with pytest.raises(InputError, match="does not accept the key"):
            answer(asked)
    assert len(server.requests) < 15


@pytest.mark.parametrize(
    ("url", "key"),
    [("http://h/v1?api_key=x", ""), (f"http://h/{KEY}", KEY), ("http://h", f"{KEY}\n")],
)
def test_a_key_is_taken_only_in_its_own_field(url, key):
    with pytest.raises(InputError, match="key") as raised:
        chat.chat_url(url, key)
    assert KEY not in str(raised.value)


def test_of_long_guidelines_the_sections_that_bear_on_the_sentence_are_sent():
    filler = "".join(f"# Rule {n}\n\n{'Nothing to note. ' * 50}\n" for n in range(20))
    prompt = Prompt(get_layer("entities"), Conventions(), f"{filler}# Towns\n\nOslo is a place.\n")
    instructions = prompt.messages(SENTENCE, Given())[0].content
    assert "Oslo is a place." in instructions
    assert len(instructions) < LONGEST_GUIDELINES + 1000
