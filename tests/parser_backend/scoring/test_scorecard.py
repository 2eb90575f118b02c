import random
from dataclasses import replace

import pytest

from parser_backend import retokenising as tools
from parser_backend.item import Annotation, Item
from parser_backend.layers.base import Edit, Tally
from parser_backend.layers.ud import LAYER
from parser_backend.problem import InputError
from parser_backend.scoring.scorecard import score_items
from parser_backend.sentence import Sentence
from tests.support.treebanks import FERRY, GULLS, MUSSELS, ewt, official_scores, write

OFFICIAL_NAMES = {
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "UFeats",
    "lemma": "Lemmas",
    "uas": "UAS",
    "las": "LAS",
    "sentences": "Sentences",
    "tokens": "Tokens",
    "words": "Words",
}
CELLS = [
    *[("upos", "X"), ("xpos", "_"), ("lemma", "_"), ("lemma", "other"), ("deprel", "obl:sub")],
    *[("feats", "Typo=Yes"), ("feats", "Number=Sing|Style=Coll"), ("deprel", "nsubj:sub")],
]


def item_of(value, sentence):
    return Item(sentence, (Annotation("ud", value),))


def mislabelled(item, chance):
    sentence, text = item.sentence, item.annotations[0].text
    for _ in range(3):
        word, head = (f"w{chance.randrange(len(sentence.words))}" for _ in range(2))
        text = LAYER.edit(text, sentence, Edit("set", (word,), *chance.choice(CELLS)))
        if word != head:
            text = LAYER.edit(text, sentence, Edit("attach", (word, head)))
    return LAYER.read(text, sentence).value


def resegmented(value, sentence, chance):
    token = chance.randrange(len(sentence.tokens))
    form = sentence.tokens[token].form
    options = [[tools.set_words(sentence, token, ["x", form])]]
    if len(form) > 1:
        options.append([tools.split_token(sentence, token, [form[0], form[1:]])])
    if token:
        options.append(tools.split_sentence(sentence, token))
        options.append([tools.join_tokens(sentence, token - 1, token)])
        options.append([tools.group_tokens(sentence, token - 1, token)])
    return [(LAYER.carry(value, change).value, change.new) for change in chance.choice(options)]


def spoiled(items, seed):
    chance = random.Random(seed)
    pairs = []
    for item in items:
        first, *rest = resegmented(mislabelled(item, chance), item.sentence, chance)
        if pairs and chance.random() < 0.2:
            joined = tools.join_sentences(pairs[-1][1], first[1])
            first = LAYER.join(pairs.pop(), first, joined).value, joined
        pairs += [first, *rest]
    return [item_of(*pair) for pair in pairs]


def assert_official(gold, predicted):
    card = score_items(gold, predicted)
    ours = card.scores["ud"] | {metric: tally.f1 for metric, tally in card.segmentation.items()}
    official = official_scores(write(gold), write(predicted))
    assert ours == pytest.approx(
        {metric: official[name] for metric, name in OFFICIAL_NAMES.items()}
    )
    assert 0 < ours["las"] < ours["words"] < 1


def test_scores_equal_the_official_ones():
    gold = [FERRY, MUSSELS, GULLS] * 30
    assert_official(gold, spoiled(gold, 1))
    assert_official(spoiled(gold, 2), spoiled(gold, 3))


def test_scores_on_ewt_equal_the_official_ones(data):
    gold = ewt(data, 400)
    assert_official(gold, spoiled(gold, 4))


def test_a_missing_sentence_is_wrong_and_an_extra_one_is_not_counted():
    card = score_items([FERRY, MUSSELS], [GULLS, MUSSELS])
    assert (card.layers["ud"]["las"], card.missing, card.extra) == (Tally(7, 16, 7), 1, 1)


def test_order_does_not_matter():
    assert set(score_items([FERRY, GULLS], [GULLS, FERRY]).scores["ud"].values()) == {1.0}


def test_nothing_in_common_is_never_perfect():
    with pytest.raises(InputError, match="share no sentence"):
        score_items([FERRY], [GULLS])
    with pytest.raises(InputError, match="share no layer: the gold has ud, the other none"):
        score_items([FERRY], [replace(FERRY, annotations=())])
    blank = item_of(LAYER.empty(FERRY.sentence), FERRY.sentence)
    assert set(score_items([FERRY], [blank]).scores["ud"].values()) == {0.0}
    assert score_items([blank], [blank]).scores == {"ud": {}}


def test_other_layers_are_aligned_too():
    gold = Item(Sentence.from_forms(["gon", "na", "nap"]), (Annotation("tags", ("V", "P", "V")),))
    found = Item(Sentence.from_forms(["gonna", "nap"]), (Annotation("tags", ("V", "V")),))
    assert score_items([gold], [found]).layers == {"tags": {"accuracy": Tally(1, 3, 2)}}
