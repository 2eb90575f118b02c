import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers.amr import LAYER, suggestions
from parser_backend.layers.amr.prediction.counts import ConceptCounts
from parser_backend.layers.amr.vocabulary import AmrVocabulary
from parser_backend.layers.base import Conventions, Edit, LabelSet, Query
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.support.sembanks import PROPBANK, amr

SENTENCE = Sentence.from_forms(["Girls", "never", "want", "to", "pick", "up", "pears"])
SEEN = ConceptCounts(
    concepts={"person": 9, "pick-02": 5, "want-01": 4, "pear": 2, "pick-01": 1},
    roles={":ARG1": 9, ":mod": 5, ":ARG0": 4, ":time": 1},
    roles_by_concept={"want-01": {":ARG1": 4, ":ARG0": 3}, "pear": {":quant": 1}},
    concepts_by_word={"want": {"want-01": 4}, "pears": {"pear": 2}},
)
BOTH = AmrVocabulary(SEEN, PROPBANK)
WANT = "(w / want-01 :ARG0 (g / girl) :mode imperative)"


def ask(kind, nodes="", typed="", text=WANT, vocabulary=BOTH, sentence=SENTENCE):
    return suggestions.suggest(text, sentence, Query(kind, tuple(nodes.split()), typed), vocabulary)


def at_cursor(marked, kind="complete"):
    """`|` marks the cursor."""
    before, after = marked.split("|")
    typed = before[max(map(before.rfind, " \n()/")) + 1 :]
    return suggestions.suggest(before + after, SENTENCE, Query(kind, (), typed, len(before)), BOTH)


def values(suggestions):
    return [suggestion.value for suggestion in suggestions]


def shown(suggestions):
    return [(suggestion.label, suggestion.hint) for suggestion in suggestions]


def test_a_words_senses_come_commonest_first_with_their_glosses():
    assert shown(ask("word", "w4")) == [("pick-02", "choose"), ("pick-01", "pluck"), ("pick", "")]
    assert values(ask("word", "w4 w5"))[0] == "pick-up-03"


def test_either_propbank_or_the_inventory_is_enough():
    assert values(ask("word", "w4", vocabulary=AmrVocabulary(SEEN)))[:2] == ["pick-02", "pick-01"]
    defined = AmrVocabulary(propbank=PROPBANK)
    assert values(ask("word", "w4", vocabulary=defined))[:2] == ["pick-01", "pick-02"]
    assert values(ask("word", "w0", vocabulary=AmrVocabulary()))[0] == "girl"


def test_typing_reaches_concepts_that_the_word_does_not_evoke():
    assert values(ask("word", "w6", "PE")) == ["pear", "pears", "person"]


def test_a_word_may_evoke_a_constant():
    assert values(ask("word", "w1"))[0] == "-"


def test_a_node_can_be_renamed_to_another_sense():
    assert values(ask("concept", "var_p", text="(p / pick-01)"))[:2] == ["pick-02", "pick-01"]
    assert "expressive" in values(ask("concept", "const_w_mode"))


def test_roles_say_what_they_mean_for_the_roleset_and_those_taken_come_last():
    offered = ask("role", "var_w", "arg")
    assert shown(offered)[0] == (":ARG1", "what is wished for")
    assert shown(offered)[-1] == (":ARG0", "one who wishes")
    assert ":ARG2" not in values(offered)


def test_an_inverted_role_is_explained_by_the_dependent_even_before_it_is_added():
    assert shown(ask("role", "var_g sing-01"))[0] == (":ARG0-of", "voice")
    assert shown(ask("role", "var_g var_w"))[0] == (":ARG0-of", "one who wishes")


@pytest.mark.parametrize(("constant", "role"), [("-", ":polarity"), ("3", ":quant")])
def test_a_constant_is_offered_its_usual_role_and_no_inverted_one(constant, role):
    offered = values(ask("role", f"var_w {constant}"))
    assert offered[0] == role
    assert ":ARG0-of" not in offered


def test_a_conjunction_is_offered_its_next_operand():
    assert values(ask("role", "var_a", text="(a / and :op1 (p / pear))"))[0] == ":op2"


def test_a_closed_set_of_roles_is_kept_to():
    vocabulary = AmrVocabulary(SEEN, PROPBANK, LabelSet(frozenset({":aspect"}), closed=True))
    offered = values(ask("role", "var_w", vocabulary=vocabulary))
    assert ":aspect" in offered
    assert ":mod" not in offered


@pytest.mark.parametrize(
    ("marked", "first"),
    [
        ("wa|", "(w / want-01)"),
        ("(wa|", "w / want-01"),
        ("(w / wa|)", "want-01"),
        ("(p / person :ARG0-of (pi|))", "p2 / pick-02"),
        ("(w / want-01 :|)", ":ARG1"),
        ("(w / want-01 :| :ARG1 (p / pear))", ":ARG0"),
        ("(want-01 :ARG1 (pear :|", ":quant"),
        ("(w / want-01 :ARG1 (p / pear) |", ":ARG0"),
        ("(w / want-01 :ARG1 (p / pick-01 :ARG0 g|) :ARG0 (g / girl))", "g"),
        ("(w / want-01 :polarity |", "-"),
        ("(w / want-01~e.2 :ARG0 (gi|))", "g / girl~e.0"),
        ('(n / name :op1 "🙂 (" :|', ":op2"),
    ],
)
def test_completion_follows_the_place_in_the_text(marked, first):
    assert at_cursor(marked)[0].value == first


@pytest.mark.parametrize("marked", ['(n / name :op1 "pe|', "(p / pear) # pe|", "(p| / pear)"])
def test_nothing_is_completed_in_a_string_a_comment_or_a_variable(marked):
    assert at_cursor(marked) == []


def test_help_gives_the_gloss_and_the_roles():
    roleset = [
        ("want-01", "wish for"),
        (":ARG0", "one who wishes"),
        (":ARG1", "what is wished for"),
    ]
    assert shown(ask("help", "var_w")) == roleset
    assert shown(at_cursor("(w / wan|t-01 :ARG0", "help-at")) == roleset
    assert shown(at_cursor("(w / want-01\n:ARG0| (", "help-at")) == [roleset[1]]
    assert shown(at_cursor("(g / girl :AR|G0-of (s / sing-01", "help-at")) == [
        (":ARG0-of", "voice")
    ]
    assert ask("help", "var_g") == []


@pytest.mark.parametrize(
    ("words", "fragment"),
    [
        ("Ada Byron", '(p / person :name (n / name :op1 "Ada" :op2 "Byron"))'),
        ("French", '(c / country :name (n / name :op1 "France"))'),
        ("June 5 , 2012", "(d / date-entity :day 5 :month 6 :year 2012)"),
        ("Monday night", "(d / date-entity :weekday (m / monday) :dayperiod (n / night))"),
        ("twenty five miles", "(d / distance-quantity :quant 25 :unit (m / mile))"),
        ("$ 2000", "(m / monetary-quantity :quant 2000 :unit (d / dollar))"),
        ("40 %", "(p / percentage-entity :value 40)"),
        ("third", "(o / ordinal-entity :value 3)"),
    ],
)
def test_a_template_is_filled_from_the_words(words, fragment):
    sentence = Sentence.from_forms(words.split())
    nodes = " ".join(f"w{number}" for number in range(len(sentence.words)))
    assert ask("template", nodes, sentence=sentence)[0].value == fragment


def test_whatever_is_offered_for_any_word_can_be_added():
    sentence = Sentence.from_forms(['5"', "a/b", "(", "#tag", "🙂", "3.5", "Peru", "n't", "x:y~"])
    for word in range(len(sentence.words)):
        for kind in ("word", "template"):
            for offer in values(ask(kind, f"w{word}", sentence=sentence)):
                edit = Edit("add", ("var_g", f"w{word}"), ":mod", offer)
                assert amr(LAYER.edit(WANT, sentence, edit)).instances["g"].branches


@given(
    st.lists(st.sampled_from([*'()/:"~# \n', "w", "want-01", ":ARG0"])).map("".join),
    st.sampled_from(list(suggestions.KINDS)),
    st.lists(st.sampled_from(["w0", "w99", "var_w", "root", "", "("]), max_size=2),
    st.integers(-2, 30),
)
def test_no_query_fails_or_repeats_itself_whatever_the_text(text, kind, nodes, offset):
    offered = suggestions.suggest(text, SENTENCE, Query(kind, tuple(nodes), "", offset), BOTH)
    assert len(set(offered)) == len(offered) <= suggestions.MOST_SUGGESTIONS


def test_the_layer_uses_the_corpuss_propbank_and_refuses_an_unknown_query():
    conventions = Conventions(lexicons={"propbank": PROPBANK})
    assert (
        LAYER.editor().suggest(WANT, SENTENCE, Query("help", ("var_w",)), conventions)[0].hint
        == "wish for"
    )
    with pytest.raises(InputError, match="there is no query `frame`"):
        LAYER.editor().suggest(WANT, SENTENCE, Query("frame"), conventions)
