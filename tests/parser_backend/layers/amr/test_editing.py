import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers.amr import LAYER, notation
from parser_backend.layers.amr.editing import ACTIONS
from parser_backend.layers.amr.value import attributes, relations
from parser_backend.layers.base import Edit
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.support.sembanks import amr, flat, graphs

SENTENCE = Sentence.from_forms(["The", "boy", "wants", "to", "sing", "in", "Oslo"])
WANT = "(w / want-01 :ARG0 (b / boy) :ARG1 (s / sing-01 :ARG0 b))"


def edited(text, action, nodes="", key="", value=""):
    """One-letter nodes stand for variables."""
    ids = tuple(f"var_{node}" if len(node) == 1 else node for node in nodes.split())
    return LAYER.edit(text, SENTENCE, Edit(action, ids, key, value))


def meaning(value):
    concepts = {variable: node.concept for variable, node in value.instances.items()}
    return concepts, set(relations(value)), set(attributes(value))


@pytest.mark.parametrize(
    ("edit", "result"),
    [
        (
            ("add", "s", "time", "now"),
            "(w / want-01 :ARG0 (b / boy) :ARG1 (s / sing-01 :ARG0 b :time (n / now)))",
        ),
        (
            ("add", "b", ":quant", "2"),
            "(w / want-01 :ARG0 (b / boy :quant 2) :ARG1 (s / sing-01 :ARG0 b))",
        ),
        (
            ("add", "s", "arg1", "(s / song :poss (b / bird))"),
            "(w / want-01 :ARG0 (b / boy)"
            " :ARG1 (s / sing-01 :ARG0 b :ARG1 (s2 / song :poss (b2 / bird))))",
        ),
        (("add", "root", "op", "and"), f"(a / and :op1 {WANT})"),
        (("set", "b", "concept", "choir boy"), WANT.replace("boy", "choir-boy")),
        (
            ("attach", "b s", "", "ARG2"),
            "(w / want-01 :ARG1 (s / sing-01 :ARG0 b :ARG2 (b / boy)))",
        ),
        (("attach", "b s"), "(w / want-01 :ARG1 (s / sing-01 :ARG0 (b / boy)))"),
        (("attach", "w s"), "(s / sing-01 :ARG0 b :ARG1-of (w / want-01 :ARG0 (b / boy)))"),
        (("share", "b s", "", ":ARG2"), WANT.replace(":ARG0 b", ":ARG0 b :ARG2 b")),
        (("relabel", "s b", ":ARG0", "ARG2"), WANT.replace(":ARG0 b", ":ARG2 b")),
        (("invert", "w s"), WANT.replace(":ARG1", ":ARG1-of")),
        (("remove-edge", "w b"), "(w / want-01 :ARG1 (s / sing-01 :ARG0 (b / boy)))"),
        (("remove-edge", "w s"), "(w / want-01 :ARG0 (b / boy :ARG0-of (s / sing-01)))"),
        (("delete", "b"), "(w / want-01 :ARG1 (s / sing-01))"),
        (("delete", "s"), "(w / want-01 :ARG0 (b / boy))"),
        (("top", "b"), "(b / boy :ARG0-of (w / want-01 :ARG1 (s / sing-01 :ARG0 b)))"),
        (("negate", "s"), WANT.replace("sing-01", "sing-01 :polarity -")),
    ],
)
def test_a_gesture_changes_what_it_names(edit, result):
    assert flat(edited(WANT, *edit)) == result


def test_tidy_names_variables_closes_brackets_and_indents():
    assert edited("(want-01 :ARG0 (boy) :ARG1 (book", "tidy") == (
        "(w / want-01\n    :ARG0 (b / boy)\n    :ARG1 (b2 / book))"
    )


def test_negating_twice_changes_nothing():
    assert flat(edited(edited(WANT, "negate", "w"), "negate", "w")) == WANT


@pytest.mark.parametrize(
    "below",
    ["(s / sing-01 :ARG1 (h / hymn :poss b))", "(s / sing-01 :ARG1 (h / hymn :poss (b / boy)))"],
)
def test_a_part_that_loses_its_head_hangs_by_any_edge_that_is_left(below):
    boy = "b" if "boy" in below else "(b / boy)"
    assert flat(edited(f"(w / want-01 :ARG0 {boy} :ARG1 {below})", "remove-edge", "w s")) == (
        "(w / want-01 :ARG0 (b / boy :poss-of (h / hymn :ARG1-of (s / sing-01))))"
    )


def test_a_node_that_loses_its_only_edge_stays_until_it_is_attached():
    loose = edited("(s / sing-01 :ARG0 (b / boy))", "remove-edge", "s b")
    assert flat(loose) == "(s / sing-01) (b / boy)"
    assert flat(edited(loose, "attach", "b s", "", "ARG2")) == "(s / sing-01 :ARG2 (b / boy))"


def test_deleting_the_top_keeps_the_rest():
    assert flat(edited(WANT, "delete", "w")) == "(b / boy :ARG0-of (s / sing-01))"


def test_a_role_is_reified_and_dereified():
    text = "(s / sing-01 :location (h / hall))"
    reified = edited(text, "reify", "s h")
    assert flat(reified) == "(s / sing-01 :ARG1-of (b / be-located-at-91 :ARG2 (h / hall)))"
    assert flat(edited(reified, "dereify", "b")) == text
    assert flat(edited(edited(reified, "top", "b"), "dereify", "b")) == text


def test_a_clicked_word_is_aligned_to_what_it_adds():
    city = '(c / city :name (n / name :op1 "Oslo"))'
    assert flat(edited("(s / sing-01)", "add", "s w6", "location", city)) == (
        '(s / sing-01~e.4 :location (c / city~e.6 :name (n / name~e.6 :op1 "Oslo"~e.6)))'
    )


def test_correcting_one_alignment_keeps_the_aligners_others():
    gained = edited(WANT, "align", "b w0")
    assert flat(gained) == (
        "(w / want-01~e.2 :ARG0 (b / boy~e.0,1) :ARG1 (s / sing-01~e.4 :ARG0 b))"
    )
    assert amr(edited(gained, "align", "b w1")).instances["b"].words == (0,)


def test_comments_stay_with_their_nodes():
    text = "# unsure\n(s / sing-01\n  :ARG0 (b / boy))  # or man?"
    assert edited(text, "top", "b") == (
        "# unsure\n(b / boy  # or man?\n    :ARG0-of (s / sing-01))"
    )


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (("delete", "z"), "no node `var_z`"),
        (("attach", "b b"), "attached to itself"),
        (("add", "b", "", "tall"), "choose a role"),
        (("add", "b w9", "mod", "tall"), "no word `w9`"),
        (("add", "b", "mod", "(t / )"), "cannot be read"),
        (("set", "b", "concept", "a/b"), "cannot be a concept"),
        (("add", "root", "mod", "3"), "only be added under a concept"),
        (("share", "b s", "", "ARG0"), "already the `:ARG0`"),
        (("reify", "w b"), "no reification"),
        (("dereify", "s"), "not the reification"),
        (("invert", "b s"), "no edge"),
        (("fold", "b"), "there is no action `fold`"),
    ],
)
def test_an_impossible_gesture_is_refused_with_the_cause(edit, complaint):
    with pytest.raises(InputError, match=complaint):
        edited(WANT, *edit)


@given(graphs(words=7), st.randoms(use_true_random=True))
def test_any_run_of_gestures_leaves_a_readable_graph(value, chance):
    text = notation.write(value)
    for action in chance.choices(list(ACTIONS), k=8):
        graph = LAYER.graph(value, SENTENCE)
        pairs = [(edge.head, edge.dependent) for edge in graph.edges]
        pairs += [(node.id, chance.choice([*graph.nodes, None])) for node in graph.nodes]
        first, second = chance.choice(pairs)
        nodes = first, getattr(second, "id", second) or "w1"
        key = chance.choice(["", ":mod", "op"])
        typed = chance.choice(["", "", ":ARG0", "cat", "-", "(a / b :mod a)"])
        try:
            text = LAYER.edit(text, SENTENCE, Edit(action, nodes, key, typed))
        except InputError:
            continue
        before, value = value, amr(text)
        if action == "merge":
            assert len(before.instances.keys() - value.instances.keys()) == 1
        elif action not in ("delete", "dereify", "replace"):
            assert before.instances.keys() <= value.instances.keys()
        if action not in ("delete", "remove-edge", "replace"):
            assert len(value.trees) <= max(len(before.trees), 1)


@given(graphs(), st.data())
def test_a_new_top_keeps_the_meaning(value, data):
    variable = data.draw(st.sampled_from(list(value.instances)))
    turned = amr(edited(notation.write(value), "top", variable))
    assert turned.top.variable == variable
    assert meaning(turned) == meaning(value)


@given(graphs())
def test_dereifying_undoes_reifying(value):
    text = notation.write(value)
    for edge in LAYER.graph(value, SENTENCE).edges:
        if edge.label == ":location":
            reified = edited(text, "reify", f"{edge.head} {edge.dependent}", "", edge.label)
            [new] = amr(reified).instances.keys() - value.instances.keys()
            assert meaning(amr(edited(reified, "dereify", f"var_{new}"))) == meaning(value)


def test_a_layout_on_several_lines_is_kept_until_it_is_tidied():
    text = "(s / sing-01\n  :ARG0 (b / boy :mod (t / tall))\n  :time (d / day\n    :quant 2))"
    assert edited(text, "attach", "d b") == (
        "(s / sing-01\n  :ARG0 (b / boy :mod (t / tall)\n    :time (d / day\n      :quant 2)))"
    )
    assert edited(text, "tidy").startswith("(s / sing-01\n    :ARG0 (b / boy\n")


@pytest.mark.parametrize(
    ("text", "nodes", "result"),
    [
        (
            "(w / want-01 :ARG0 (b / boy) :ARG1 (s / sing-01 :ARG0 (h / he :mod (t / too))))",
            "h b",
            "(w / want-01 :ARG0 (b / boy :mod (t / too)) :ARG1 (s / sing-01 :ARG0 b))",
        ),
        ("(p / person :mod (b / boy :quant 2) :quant 2)", "p b", "(b / boy :quant 2)"),
        (
            '(a / and :op1 (c / city :name (n / name :op1 "Oslo"))'
            ' :op2 (t / town :wiki - :name (m / name :op1 "Olso")))',
            "t c",
            '(a / and :op1 (c / city :name (n / name :op1 "Oslo") :wiki -) :op2 c)',
        ),
        (
            "(a / and :op1 (b / boy) :op2 (c / and :op1 (d / dog) :op2 (e / elk)))",
            "c a",
            "(a / and :op1 (b / boy) :op2 (d / dog) :op3 (e / elk))",
        ),
        (
            "(w / want-01 :ARG0 (b / boy))\n(s / sing-01 :ARG0 (h / he))",
            "h b",
            "(w / want-01 :ARG0 (b / boy :ARG0-of (s / sing-01)))",
        ),
        (
            "(w / want-01 :ARG0 (h / he))\n(b / boy :quant 1)",
            "h b",
            "(w / want-01 :ARG0 (b / boy :quant 1))",
        ),
    ],
)
def test_merging_keeps_every_edge_once(text, nodes, result):
    assert amr(edited(text, "merge", nodes)).unaligned() == amr(result)


def test_a_merged_mention_keeps_its_word():
    text = "(w / want-01~e.2 :ARG0 (b / boy~e.1) :ARG1 (s / sing-01~e.4 :ARG0 (h / he~e.3)))"
    assert ":ARG0 b~e.3" in edited(text, "merge", "h b")


def test_a_name_gets_its_type_and_title_at_once_and_keeps_the_rest():
    text = '(p / person :wiki - :name (n / name :op1 "Oslo") :mod (o / old))'
    named = edited(text, "name", "p", value='(city :wiki "Oslo" :name (name :op1 "Oslo"))')
    assert amr(named) == amr(text.replace("person :wiki -", 'city :wiki "Oslo"'))


def test_words_become_one_name_in_place_of_their_nodes():
    sentence = Sentence.from_forms(["Visit", "old", "Cedar", "Grove"])
    text = """(v / visit-01 :ARG1 (g / grove :mod (o / old)
        :mod (p / person :name (n / name :op1 "Cedar"))))"""
    fragment = '(city :name (name :op1 "Cedar" :op2 "Grove"))'
    named = LAYER.edit(text, sentence, Edit("replace", ("w2", "w3"), value=fragment))
    assert amr(named).unaligned() == amr(
        '(v / visit-01 :ARG1 (g / city :name (n2 / name :op1 "Cedar" :op2 "Grove") :mod (o / old)))'
    )


def test_a_fragment_takes_the_place_of_a_constant():
    sentence, age = Sentence.from_forms(["person", ",", "41"]), "(age :quant 41)"
    aged = LAYER.edit("(p / person :mod 41)", sentence, Edit("replace", ("w2",), value=age))
    assert amr(aged).unaligned() == amr("(p / person :mod (a / age :quant 41))")


def test_two_arguments_swap_their_numbers():
    swapped = "(w / want-01 :ARG1 (b / boy) :ARG0 (s / sing-01 :ARG0 b))"
    assert amr(edited(WANT, "relabel", "w b", value="ARG1")) == amr(swapped)
