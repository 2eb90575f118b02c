from dataclasses import replace

import numpy as np
import pytest
import sacrebleu

from parser_backend.generation.decoder import Decoder
from parser_backend.generation.generator import generate
from parser_backend.generation.grammar import Grammar, Marking
from parser_backend.generation.language_model import END, START, LanguageModel
from parser_backend.generation.rule_model import RuleModel
from parser_backend.generation.tokens import as_text
from parser_backend.training.generation import tuning
from parser_backend.training.generation.build import FIRST_WEIGHTS
from parser_backend.training.generation.corpora import NEWS, Entry, read_splits
from parser_backend.training.generation.extraction import aligned_trees, extract
from parser_backend.training.generation.ngrams import write_language_model
from parser_backend.training.generation.rule_model import train_rule_model
from parser_backend.training.generation.tagger import Tagger

NOUNS = ("cat", "dog", "owl", "hen")
TAGS = {"the": "DT", "a": "DT", "looked": "VBD", "at": "IN", ".": "."} | dict.fromkeys(NOUNS, "NN")


def looking(one, other):
    graph = f"(l / look-01 :ARG0 (x / {one}) :ARG1 (y / {other}))"
    return Entry(NEWS, f"The {one} looked at a {other} .", graph)


def test_tables_built_from_a_few_sentences_say_a_new_one(tmp_path):
    entries = [
        looking(a, b) for a in NOUNS for b in NOUNS if a != b and (a, b) != ("cat", "owl")
    ] * 9
    sentences = [entry.text.lower().split() for entry in entries]
    vocabulary = write_language_model(sentences, [], tmp_path)
    tagger = Tagger([[(word, TAGS[word]) for word in words] for words in sentences])
    grammar, examples = extract(list(aligned_trees(entries, tagger)), set(vocabulary))
    [rule] = grammar.basic["look-01 :ARG0 :ARG1"]
    assert [grammar.markings[n] for _, n in rule.arguments] == [Marking(False), Marking(True, "at")]
    grammar.write(tmp_path)
    losses = list(train_rule_model(examples, grammar, tmp_path, epochs=12))
    assert losses[-1] < losses[0] / 3
    decoder = Decoder(
        Grammar.read(tmp_path), RuleModel(tmp_path), LanguageModel(tmp_path), FIRST_WEIGHTS
    )
    assert as_text(generate(looking("cat", "owl").value, decoder)) == "The cat looked at an owl."

    wide = replace(decoder, widths=decoder.widths._replace(sentences=9))
    root = decoder.grammar.trees(looking("cat", "owl").value)[0]
    for words, features in wide.decode(root):
        ids = (START, *decoder.language_model.ids(word for word, _ in words), END)
        marks = sum(decoder.language_model.score((mark,)) for mark in (START, END))
        assert features["language"] == pytest.approx(decoder.language_model.score(ids) - marks)


def test_the_language_model_is_a_distribution_however_a_phrase_is_put_together(tmp_path):
    chance = np.random.default_rng(0)
    sentences = [chance.choice(list("abcdefg"), 6, p=[0.4, *[0.1] * 6]).tolist() for _ in range(60)]
    vocabulary = write_language_model(sentences, [], tmp_path)
    model = LanguageModel(tmp_path)
    for context in map(model.ids, ("aa", "gb", "?a")):
        following = [model.score((*context, word)) for word in range(len(vocabulary))]
        assert np.exp(np.array(following) - model.score(context)).sum() == pytest.approx(1, abs=0.1)
    ids = model.ids("aabgaac")
    for cut in range(1, len(ids)):
        parts = model.score(ids[:cut]) + model.score(ids[cut:])
        assert parts + model.joining(ids[:cut][-2:], ids[cut:][:2]) == pytest.approx(
            model.score(ids)
        )


def test_bleu_is_sacrebleus():
    found, wanted = "the cat sat on a mat today", "the cat sat on the old mat today ."
    statistics = np.array(tuning.bleu_statistics(found.split(), wanted.split()), float)
    assert 100 * tuning.bleu(statistics) == pytest.approx(
        sacrebleu.corpus_bleu([found], [[wanted]]).score
    )


def lists_where_a_sparse_feature_decides(seed):
    chance, reference = np.random.default_rng(seed), list("abcdefgh")
    right, wrong = (
        tuning.bleu_statistics(list(text), reference) for text in ("abcdefgh", "abcdxxxx")
    )
    return [
        tuning.KBest(
            NEWS,
            ["language", "word good", "words"],
            np.array(
                [[chance.normal(), 1, chance.normal(0.5)], [chance.normal(), 0, chance.normal()]]
            ),
            np.array([right, wrong], float),
        )
        for _ in range(150)
    ]


@pytest.mark.parametrize("tuner", [tuning.held_out_line_search, tuning.online_adagrad])
def test_sparse_weights_beat_dense_ones_on_unseen_lists(tuner):
    fold, dev, test = map(lists_where_a_sparse_feature_decides, range(3))
    start = {"language": 1.0, "words": -0.5}
    dense = tuning.tune_dense(dev, start)
    first, second, third = (
        tuning.corpus_bleu(test, weights)[NEWS]
        for weights in (start, dense, tuner(fold, dev, dense))
    )
    assert first < second < third - 0.1
    assert "word good" not in dense


def test_no_held_out_sentence_or_its_paraphrase_is_trained_on(data):
    splits = read_splits(data)
    bags = [frozenset(entry.text.lower().split()) for entry in splits.train]
    assert sum(entry.corpus == NEWS for entry in splits.test) == 500
    assert {e.text for e in splits.train}.isdisjoint(e.text for part in splits[1:] for e in part)
    for entry in [entry for entry in splits.test if entry.corpus == NEWS][:40]:
        own = frozenset(entry.text.lower().split())
        assert max(len(own & bag) / len(own | bag) for bag in bags) < 0.6
