"""Treebank sentences as FUDG trees, as tweet tokens and as posts."""

import re
from dataclasses import replace
from random import Random

import pytest

from parser_backend.layers import get_layer
from parser_backend.layers.gfl.from_ud import UdWord, to_fudg
from parser_backend.layers.gfl.tree import from_tree
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.augmentation import as_post, as_published, item_of
from parser_backend.training.datasets.tweet_tokens import (
    merge_tree,
    merge_words,
    tweet_groups,
    twitter_tag,
)

XPOS = {"PROPN": "NNP", "PART": "POS"}
CLITICS = (
    "I/PRON/3/nsubj 'm/AUX/3/cop happy/ADJ/0/root at/ADP/5/case Kim/PROPN/3/obl 's/PART/5/case"
)


def words(analysis):
    cells = (word.split("/") for word in analysis.split())
    return [
        UdWord(form, form, upos, XPOS.get(upos, "_"), "_", int(head), label, *[form[0] == "'"] * 2)
        for form, upos, head, label in cells
    ]


def gfl(notation, sentence):
    forms = Sentence.from_forms(word.form for word in sentence)
    return get_layer("gfl").read(notation.replace(" ; ", "\n"), forms).value


@pytest.mark.parametrize(
    ("analysis", "expected"),
    [
        (
            "We/PRON/3/nsubj will/AUX/3/aux go/VERB/0/root to/ADP/6/case"
            " New/PROPN/6/compound York/PROPN/3/obl ./PUNCT/3/punct",
            "We > will** < go < to < [New York]",
        ),
        (
            "I/PRON/2/nsubj sang/VERB/0/root and/CCONJ/4/cc danced/VERB/2/conj",
            "I > $a** ; $a :: {sang danced} :: and",
        ),
        (
            "I/PRON/2/nsubj sang/VERB/0/root and/CCONJ/5/cc you/PRON/5/nsubj danced/VERB/2/conj",
            "$a** :: {(I > sang) (you > danced)} :: and",
        ),
        (
            "for/ADP/2/case cats/NOUN/0/root or/CCONJ/4/cc dogs/NOUN/2/conj",
            "for** < $a ; $a :: {cats dogs} :: or",
        ),
        (
            "wow/INTJ/2/discourse give/VERB/0/root up/ADP/2/compound:prt :)/SYM/2/discourse",
            "wow** ; [give up]**",
        ),
        ("big/ADJ/3/amod hot/ADJ/3/amod dogs/NOUN/0/root", "big > [hot dogs]**"),
        (CLITICS, "I > 'm** < happy < at < 's < Kim"),
    ],
)
def test_ud_becomes_fudg(analysis, expected):
    sentence = words(analysis)
    assert from_tree(to_fudg(sentence, {("hot", "dog")})) == gfl(expected, sentence)


def test_clitics_join_their_hosts_in_every_layer():
    sentence = words(CLITICS)
    groups = tweet_groups(sentence)
    merged = merge_words(sentence, groups)
    assert [(word.form, word.head, word.relation) for word in merged] == [
        ("I'm", 2, "nsubj"),
        ("happy", 0, "root"),
        ("at", 4, "case"),
        ("Kim's", 2, "obl"),
    ]
    tree = merge_tree(to_fudg(sentence), groups)
    assert from_tree(tree) == gfl("I'm** < happy < at < Kim's", merged)
    assert [twitter_tag([sentence[n - 1] for n in group]) for group in groups] == list("LAPZ")


def test_a_post_keeps_the_arcs_of_its_sentence_under_one_root():
    sentence = words("cats/ADJ/2/nsubj sleep/VERB/0/root ./PUNCT/2/punct")
    additions = set()
    for seed in range(200):
        post = as_post(sentence, words("good/ADJ/0/root"), Random(seed))
        parent = {word.form: post[word.head - 1].form if word.head else None for word in post}
        assert [word.form for word in post if word.head == 0] == ["sleep"]
        assert parent["cats"] == "sleep"
        additions |= {(word.upos, word.relation) for word in post}
    assert {("PROPN", "vocative"), ("SYM", "discourse"), ("SYM", "parataxis")} <= additions


def test_a_sentence_is_quoted_put_after_a_dateline_and_made_a_heading():
    plain = words(
        "The/DET/3/det old/ADJ/3/amod cats/NOUN/4/nsubj sleep/VERB/0/root ./PUNCT/4/punct"
    )
    plain[-1] = replace(plain[-1], glued=True)
    found = {}
    for seed in range(400):
        changed = as_published(plain, ["Oslo"], Random(seed))
        parent = {word.form.lower(): changed[word.head - 1].form.lower() for word in changed}
        assert (parent["cats"], [word.head for word in changed].count(0)) == ("sleep", 1)
        found[item_of(changed).sentence.text] = {word.form: word.relation for word in changed}
    assert found["“The old cats sleep,” Oslo said."]["sleep"] == "ccomp"
    assert any(re.fullmatch(r"OSLO \(\w+\) — The old cats sleep\.", text) for text in found)
    assert {"The Old Cats Sleep", "THE OLD CATS SLEEP", "the old cats sleep."} <= found.keys()
