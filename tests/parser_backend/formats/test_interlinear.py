import re
from random import Random

import pytest

from parser_backend import retokenising
from parser_backend.formats import get_format
from parser_backend.formats.detection import detect_format
from parser_backend.formats.source import Source
from parser_backend.glosses import misc_cells, misc_value
from parser_backend.item import Item
from parser_backend.problem import InputError, Problem
from tests.support.damaged_input import damaged
from tests.support.interlinear import HERONS
from tests.support.treebanks import read, violations, write

each_format = pytest.mark.parametrize("format", HERONS)


def under(item, key):
    return [misc_value(cell, key) for cell in misc_cells(getattr(item, "sentence", item))]


def toolbox(*lines, **options):
    return read("\n".join(lines), "toolbox", **options)


@each_format
def test_each_program_gives_the_same_story(format):
    assert detect_format(Source("file", HERONS[format].encode())).name == format
    first, second = read(HERONS[format], format)
    assert first.sentence.text == "Ŋaruti ma'elo sika, tepwana?"
    assert first.sentence.words == ("Ŋaruti", "ma'elo", "sika", ",", "tepwana", "?")
    assert under(first, "MSeg") == ["ŋaru-ti", "ma-'elo", "sika", "", "tepwa=na", ""]
    assert under(first, "MGloss") == ["heron-PL", "PST-see", "fish", "", "eat=and", ""]
    assert under(second, "POS") == ["intj", "", "pfx-v", ""]
    keys = ("translation", "speaker", "start_time", "end_time")
    assert [*map(second.sentence.get, keys)] == ["Yes, they flew away.", "Bel", "3.000", "4.200"]
    assert re.fullmatch(r"heron[.-]0*2", second.sentence.id)
    assert (first.annotations, first.problems, second.problems) == ((), (), ())


@each_format
def test_glosses_go_to_conllu_and_come_back(format):
    items = read(HERONS[format], format)
    written = write(items)
    assert re.search(
        r"\n5\ttepwana\t(_\t){7}MSeg=tepwa=na\|MGloss=eat=and\|.*SpaceAfter=No\n", written
    )
    assert violations(written, level=1) == set()
    assert [under(item, "MGloss") for item in read(written)] == [under(i, "MGloss") for i in items]
    with pytest.raises(InputError, match="only read"):
        write(items, format)


def test_tiers_without_a_role_are_kept():
    first, _ = read(HERONS["toolbox"], "toolbox")
    found = [*map(first.sentence.get, ("newdoc id", "gen", "nt"))]
    assert found == ["The herons", "story", "The speaker points upriver."]
    first, second = read(HERONS["flex"], "flex")
    assert under(first, "Gloss")[4] == "and ate"
    assert second.sentence.get("phrase-gls-fr") == "Oui, ils se sont envolés."
    assert [*map(first.sentence.get, ("newdoc id", "media"))] == ["The herons", "herons.wav"]


@pytest.mark.parametrize(
    ("format", "glosses", "tags"),
    [("toolbox", "ge", "ps"), ("flex", "morph-gls-en", "morph-msa-en"), ("elan", "ge", "ps")],
)
def test_the_user_maps_the_tiers(format, glosses, tags):
    source = Source("file", HERONS[format].encode())
    names, chosen = get_format(format).roles(source)
    assert (chosen["morpheme-glosses"], chosen["pos"], tags in names) == (glosses, tags, True)
    roles = {"morpheme-glosses": tags, "translation": "-"}
    _, item = read(HERONS[format], format, roles=roles)
    assert under(item, "MGloss") == ["intj", "", "pfx-v", ""]
    assert item.sentence.get("translation") is None
    assert "fly.away" in item.sentence.get(glosses)
    for roles, message in (({"text": "xx"}, f"no tier `xx`: .*`{tags}`"), ({"x": tags}, "choose")):
        with pytest.raises(InputError, match=message):
            read(HERONS[format], format, roles=roles)


@pytest.mark.parametrize(
    ("lines", "glosses"),
    [
        # Columns in bytes, in characters, and without combining marks, around a compound.
        (("ŋŋŋab    cé", "ŋŋŋa b   cé", "sea     x   go"), ["sea-x", "go"]),
        (("ŋŋŋab   cé", "nnna b  cé", "sea     go"), ["sea-_", "go"]),
        (("a\u0303a\u0303b    c", "a\u0303a\u0303  b  c", "sea x  go"), ["sea-x", "go"]),
        # No padding, where `-s` happens to stand under the second word.
        (("dog go", "dog -s go", "dog -PL go"), ["dog-PL", "go"]),
        (("dogs , go", "dog-s go", "dog-PL go"), ["dog-PL", "", "go"]),
        (("dogs go", "dog -s go", "dog-PL go"), ["dog-PL", "go"]),
        (("ab\tc\td", "a b\t\td", "x y\t\tz"), ["x-y", "", "z"]),
        (("seabird     go", "sea - bird  go", "sea - bird  go"), ["sea-bird", "go"]),
        (("Tom  went", "     go  -d", "     go  -PST"), ["", "go-PST"]),
        (("left         it", "leave   -d   it", "go away -PST 3SG"), ["go away-PST", "3SG"]),
        (("i= dog", "i= dog -s", "DEF= dog -PL"), None),
    ],
)
def test_toolbox_lines_are_aligned_as_people_and_programs_lay_them_out(lines, glosses):
    [item] = toolbox(
        *(f"\\{marker} {line}" for marker, line in zip(("tx", "mb", "ge"), lines, strict=True))
    )
    if glosses:
        assert (under(item, "MGloss"), item.problems) == (glosses, ())
    else:
        assert [problem.place.line for problem in item.problems] == [2, 3]
        assert (item.sentence.get("ge"), item.sentence.tokens) == (lines[2], ())


def test_toolbox_records_as_people_keep_them():
    items = toolbox(
        *("\\num 7", "\\t mi", "\\g I", "", "\\t go.", "\\gl go", "\\f I go."),
        *(
            "\\num 8",
            "\\f Lost.",
            "\\num 9",
            "\\trs yu go",
            "\\num 10",
            "\\t em go",
            "\\f He goes.",
        ),
        *("\\t em kam", "\\f He comes."),
    )
    assert (items[1].severity, items.pop(1).place.line) == ("error", 8)
    found = [(item.sentence.id, item.sentence.text) for item in items]
    assert found == [("7", "mi go."), ("9", "yu go"), ("10", "em go"), ("10.2", "em kam")]
    first, second = toolbox(
        "\\sp A", "\\tx mi go", "\\ge I go", "", "\\sp B", "\\tx yu", "\\ge you"
    )
    assert (first.sentence.get("speaker"), second.sentence.get("speaker")) == ("A", "B")
    assert under(first, "Gloss") == ["I", "go"]


def test_a_mark_may_be_a_letter():
    lines = "\\tx ba? !xu ka: ta:", "\\mb ba? !xu ka  ta", "\\ge a b|c d e"
    assert toolbox(*lines)[0].sentence.words == ("ba?", "!xu", "ka", ":", "ta", ":")
    [item] = toolbox(*lines, letters=":")
    assert (item.sentence.words[2:], under(item, "MGloss")[1]) == (("ka:", "ta:"), r"b\pc")


def test_a_dictionary_is_refused():
    with pytest.raises(InputError, match="a Toolbox dictionary"):
        toolbox("\\_sh v3.0  400  MDF 4.0", "\\lx sika", "\\ge fish")


def eaf(*tiers, slots=(0, 1000, 2000, 3000)):
    """Each tier is its attributes, and then its annotations: an id, slots or a parent, a value."""
    lines = ["<ANNOTATION_DOCUMENT><TIME_ORDER>"]
    for n, time in enumerate(slots):
        value = "" if time is None else f' TIME_VALUE="{time}"'
        lines.append(f'<TIME_SLOT TIME_SLOT_ID="t{n}"{value}/>')
    lines.append("</TIME_ORDER>")
    for attributes, *annotations in tiers:
        lines.append(f'<TIER LINGUISTIC_TYPE_REF="default" {attributes}>')
        for id, place, value in annotations:
            tag, link = "REF_ANNOTATION", f'ANNOTATION_REF="{place}"'
            if isinstance(place, tuple):
                tag, link = (
                    "ALIGNABLE_ANNOTATION",
                    'TIME_SLOT_REF1="t{}" TIME_SLOT_REF2="t{}"'.format(*place),
                )
            text = f"<ANNOTATION_VALUE>{value}</ANNOTATION_VALUE>"
            lines.append(
                f'<ANNOTATION><{tag} ANNOTATION_ID="{id}" {link}>{text}</{tag}></ANNOTATION>'
            )
        lines.append("</TIER>")
    return "\n".join([*lines, "</ANNOTATION_DOCUMENT>"])


def test_elan_with_a_tier_for_each_speaker_and_independent_translations():
    tiers = [
        ('TIER_ID="Ana" PARTICIPANT="Ana"', ("a", (1, 2), "yu go"), ("b", (2, 3), "")),
        ('TIER_ID="Bel" PARTICIPANT="Bel"', ("c", (0, 1), "mi go")),
        ('TIER_ID="Translation"', ("d", (1, 2), "You go."), ("e", (2, 3), "Stray.")),
    ]
    first, second, stray = read(eaf(*tiers), "elan")
    assert [i.sentence.get("speaker") for i in (first, second)] == ["Bel", "Ana"]
    assert (second.sentence.get("translation"), second.sentence.tokens) == ("You go.", ())
    assert "`Translation`: annotations that belong to no sentence (1)" in stray.message
    unclear = eaf(('TIER_ID="one"', ("a", (1, 2), "yu go")), ('TIER_ID="two"', ("c", (0, 1), "mi")))
    with pytest.raises(InputError, match="which tier holds the text: choose one of `one`, `two`"):
        read(unclear, "elan")
    both = read(unclear, "elan", roles={"text": "default"})
    assert [item.sentence.get("speaker") for item in both] == ["two", "one"]


def test_elan_with_words_that_divide_the_time():
    words = [
        ("w3", (3, 4), "kam"),
        ("w2", (2, 3), "go"),
        ("w1", (0, 2), "mi"),
        ("w4", (4, 1), "nau"),
    ]
    text = eaf(
        ('TIER_ID="A_phrase-segnum-en"', ("a", (0, 1), "Mi go, kam nau.")),
        ('TIER_ID="A_word-txt-tpi" PARENT_REF="A_phrase-segnum-en"', *words),
        ('TIER_ID="A_word-gls-en" PARENT_REF="A_word-txt-tpi"', ("g", "w3", "come")),
        slots=(0, 900, None, None, 700),
    )
    [item] = read(text, "elan")
    assert (item.sentence.words, item.sentence.id) == (("Mi", "go", ",", "kam", "nau", "."), None)
    assert (under(item, "Gloss")[3], under(item, "AlignBegin")[4]) == ("come", "700")


def test_elan_with_whole_lines_of_glosses_or_with_toolboxs_words():
    top = ('TIER_ID="text"', ("a", (0, 1), "Dogs go."))
    line = ('TIER_ID="gloss" PARENT_REF="text"', ("g", "a", "dog-PL go"))
    assert under(read(eaf(top, line), "elan")[0], "Gloss") == ["dog-PL", "go", ""]
    parts = (
        'TIER_ID="mb" PARENT_REF="text"',
        ("1", "a", "dog"),
        ("2", "a", "-s"),
        ("3", "a", "go"),
    )
    glosses = ('TIER_ID="ge" PARENT_REF="mb"', ("4", "2", "PL"), ("5", "3", "go away"))
    assert under(read(eaf(top, parts, glosses), "elan")[0], "MGloss") == ["_-PL", "go away", ""]
    words = ('TIER_ID="tx" PARENT_REF="ref"', ("1", "r", "Dogs"), ("2", "r", "go."))
    [item] = read(eaf(('TIER_ID="ref"', ("r", (0, 1), "s.1")), words), "elan")
    assert (item.sentence.id, item.sentence.text, item.sentence.words[2]) == (
        "s.1",
        "Dogs go.",
        ".",
    )


@pytest.mark.parametrize(("format", "kept"), [("flex", 1), ("elan", 2)])
def test_broken_xml_costs_only_its_own_part(format, kept):
    text = HERONS[format].replace(">PL<", ">P & L<")
    *items, problem = read(text, format)
    assert (len(items), under(items[-1], "MGloss")[0]) == (kept, "yes")
    assert "P & L" in text.splitlines()[problem.place.line - 1]
    cut = HERONS[format][
        : HERONS[format].index("fly.away" if format == "flex" else "</ANNOTATION_DOC")
    ]
    *items, problem = read(cut, format)
    assert (len(items), "the rest cannot be read" in problem.message) == (kept, True)


def test_entities_are_not_expanded():
    text = HERONS["flex"].replace("<document", '<!DOCTYPE d [<!ENTITY a "b">]>\n<document', 1)
    with pytest.raises(InputError, match="sample:2:1: error: the XML is broken"):
        read(text, "flex")


@each_format
def test_a_damaged_file_is_read_or_refused(format):
    random = Random(format)
    for _ in range(150):
        try:
            entries = read(damaged(HERONS[format], random), format)
        except InputError:
            continue
        items = [entry for entry in entries if not isinstance(entry, Problem)]
        assert all(isinstance(item, Item) and item.sentence.text for item in items)
        assert "text-form-mismatch" not in violations(write(items))


def test_glosses_follow_their_words():
    first, second = (item.sentence for item in read(HERONS["toolbox"], "toolbox"))
    split = retokenising.split_token(first, 4, ["tepwa", "na"]).new
    assert under(split, "MGloss")[3:] == ["", "eat", "and", ""]
    joined = retokenising.join_tokens(split, 0, 1).new
    assert under(joined, "MSeg")[:2] == ["ŋaru-ti-ma-'elo", "sika"]
    left, right = (half.new for half in retokenising.split_sentence(first, 4))
    assert (under(right, "MGloss"), right.get("speaker")) == (["eat=and", ""], "Ana")
    assert retokenising.join_sentences(left, right) == first
    whole = retokenising.join_sentences(first, second)
    assert under(whole, "MGloss") == [*under(first, "MGloss"), *under(second, "MGloss")]
    assert [*map(whole.get, ("speaker", "start_time", "end_time"))] == [
        "Ana, Bel",
        "0.500",
        "4.200",
    ]
