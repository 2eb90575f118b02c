import random
from itertools import permutations

import pytest

from parser_backend import retokenising as tools
from parser_backend.layers.ud import LAYER
from parser_backend.sentence import Sentence
from tests.support.treebanks import FERRY, GULLS, MUSSELS, as_conllu, ewt, read, violations


def changes_at(sentence, token):
    form = sentence.tokens[token].form
    yield tools.correct_token(sentence, token, "other")
    yield tools.set_words(sentence, token, ["x", "y", "z"])
    yield tools.set_words(sentence, token, [])
    if len(form) > 1:
        yield tools.split_token(sentence, token, [form[0], form[1:]])
    if token:
        yield from tools.split_sentence(sentence, token)
        yield tools.join_tokens(sentence, max(token - 2, 0), token)
        yield tools.group_tokens(sentence, token - 1, token)


def assert_valid(carried, sentence):
    file = as_conllu(carried.value, sentence)
    assert violations(file) == set(), file
    assert f"# text = {sentence.text}\n" in file
    text = carried.text or LAYER.write(carried.value, sentence)
    assert LAYER.read(text, sentence).value == carried.value


def carry(item, change):
    return LAYER.carry(item.annotations[0].value, change, item.annotations[0].text)


def join(first, second):
    joined = tools.join_sentences(first.sentence, second.sentence)
    halves = ((item.annotations[0].value, item.sentence) for item in (first, second))
    return LAYER.join(*halves, joined), joined


@pytest.mark.parametrize("item", [FERRY, MUSSELS, GULLS])
def test_every_change_leaves_a_valid_tree(item):
    for token in range(len(item.sentence.tokens)):
        for change in changes_at(item.sentence, token):
            assert_valid(carry(item, change), change.new)


def test_changes_to_ewt_leave_valid_trees(data):
    chance = random.Random(3)
    items = ewt(data, 2001)
    elliptic = [item for item in items if item.annotations[0].value.empty_nodes]
    for item in chance.sample(items, 100) + elliptic * 5:
        for change in changes_at(item.sentence, chance.randrange(len(item.sentence.tokens))):
            assert_valid(carry(item, change), change.new)
        assert_valid(*join(chance.choice(items), item))


def test_a_split_moves_heads_edges_and_empty_nodes():
    carried = carry(MUSSELS, tools.split_token(MUSSELS.sentence, 0, ["In", "es"]))
    assert [row.head for row in carried.value.words] == [3, 1, 0, 3, 6, 3, 6, 3]
    assert (carried.value.words[0].misc, carried.value.words[6].deps) == (
        "SpaceAfter=No",
        "6.1:obj",
    )
    [node] = carried.value.empty_nodes
    assert (node.after, node.row.deps, node.row.misc) == (6, "3:conj:and", "CopyOf=3")
    assert carried.choices == ("the lemma of `In` is now `In`", "`es` is attached to `In` as `dep`")


def test_punctuation_that_is_split_off_does_not_take_the_row():
    [item] = read('1\t"Go\t_\tVERB\t_\t_\t0\troot\t_\t_')
    words = carry(item, tools.split_token(item.sentence, 0, ['"', "Go"])).value.words
    assert [(w.upos, w.head, w.deprel) for w in words] == [
        ("PUNCT", 2, "punct"),
        ("VERB", 0, "root"),
    ]


def test_a_joined_word_has_the_row_of_its_highest_part():
    carried = carry(FERRY, tools.join_tokens(FERRY.sentence, 5, 6))
    row = carried.value.words[6]
    assert (row.upos, row.head, row.deps, row.misc) == ("NOUN", 5, "5:obl:at", "SpaceAfter=No")
    assert "`thepier` has the tags and the head of `pier`" in carried.choices


def test_a_half_without_the_root_gets_one():
    first, second = (carry(FERRY, half) for half in tools.split_sentence(FERRY.sentence, 4))
    assert first.choices == ()
    assert [row.head for row in second.value.words] == [3, 3, 0, 3]
    assert second.choices == ("`pier` is now the root", "`.` is attached to `pier` as `punct`")


def test_joined_sentences_have_one_root():
    [plain] = read(
        "# sent_id = a\n# text = Ahoy\n1\tAhoy\tahoy\tINTJ\t_\t_\t0\troot\t_\tSpaceAfter=No"
    )
    for first, second in permutations([FERRY, MUSSELS, GULLS, plain], 2):
        carried, joined = join(first, second)
        assert_valid(carried, joined)
        assert [row.deprel for row in carried.value.words].count("parataxis") == 1
    assert join(FERRY, GULLS)[0].choices == ("`leave` is attached to `stop` as `parataxis`",)
    assert join(FERRY, plain)[0].value.words[-1].misc == "SpaceAfter=No"


def test_nothing_is_invented_for_an_empty_value():
    sentence = Sentence.from_forms(["cannot", "go"])
    for change in [*changes_at(sentence, 0), *changes_at(sentence, 1)]:
        assert LAYER.carry(LAYER.empty(sentence), change).value == LAYER.empty(change.new)


def test_a_faulty_tree_is_carried_too():
    text = "1 ab _ X _ _ 2 dep 9:dep|x _\n2 cd _ X _ _ 1 dep _ _\n3 ef _ X _ _ 40 dep _ _"
    [item] = read(text)
    for change in [*changes_at(item.sentence, 1), *changes_at(item.sentence, 2)]:
        carried = carry(item, change)
        assert LAYER.read(carried.text, change.new).value == carried.value
