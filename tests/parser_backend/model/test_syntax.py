from parser_backend.model.manifest import BUNDLED_MODEL, PARSER
from parser_backend.model.network import Network
from parser_backend.sentence import Sentence

NETWORK = Network(BUNDLED_MODEL / PARSER)


def scored(text):
    sentence = Sentence.from_forms(text.split())
    return NETWORK.score([NETWORK.vocabulary.cut(sentence.words)])[0], sentence


def test_the_syntax_is_worked_out_once_for_all_layers():
    scores, sentence = scored("The cats sleep .")
    syntax = scores.syntax(sentence)
    assert (syntax.lemmas, syntax.parents) == (["the", "cat", "sleep", "."], [1, 2, 2, 2])
    assert scores.syntax(sentence) is syntax


def test_markup_is_left_out_and_each_word_keeps_its_state():
    scores, sentence = scored("<i> Cats </i> sleep")
    syntax = scores.syntax(sentence)
    assert [word.number for word in syntax.words] == [1, 3]
    assert (syntax.states == scores.states[[2, 4]]).all()
