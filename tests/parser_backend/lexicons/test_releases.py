import pytest

from parser_backend.lexicons import read_lexicon
from parser_backend.lexicons.base import Entry, Example, Lexicon, LexiconRole, Sense
from parser_backend.lexicons.documents import XmlFile, documents_at
from parser_backend.lexicons.framenet import neighbours
from parser_backend.problem import InputError
from tests.support.lexicons import FRAMENET, PROPBANK, TIE, lexicon_of


def test_a_roleset_has_amrs_name_its_roles_and_its_marked_examples():
    propbank = Lexicon.unpack(lexicon_of(PROPBANK).pack())
    roles = (
        LexiconRole("ARG0", "sailor"),
        LexiconRole("ARG1", "vessel"),
        LexiconRole("ARGM-LOC", "quay"),
    )
    assert propbank.entries["tie-up-07"] == Entry(
        "tie-up-07", "make a boat fast", ("tie-up",), roles
    )
    stretches = (("Zoë", "ARG0"), ("tied", "*"), ("the ferry", "ARG1"), ("up", "*"), (".", ""))
    amr = "(t / tie-up-07\n   :ARG1 (f / ferry))"
    assert propbank.examples("tie-up-07") == [Example("apart", stretches, amr)]


def test_a_frame_has_its_constraints_units_ids_and_relations():
    framenet = Lexicon.unpack(lexicon_of(FRAMENET).pack())
    assert framenet.entries["Securing_a_boat"] == Entry(
        "Securing_a_boat",
        "A Sailor makes a Vessel fast. It then stays put.",
        ("tie-up", "line"),
        (
            LexiconRole("Sailor", "", "core", id=71),
            LexiconRole("Vessel", "", "core-unexpressed", id=72),
            LexiconRole("Rope", "What holds it.", "peripheral", ("Vessel",), ("Weather",), 73),
            LexiconRole("Weather", "", "extra-thematic", id=74),
        ),
        ("tie up.v", "line [rope].n"),
        (("Sailor", "Vessel"),),
        (Sense("tie up.v", "fasten a boat", 701), Sense("line [rope].n", "", 702)),
        7,
    )
    assert framenet.relations == [("Inheritance", "Fastening", "Securing_a_boat")]


def test_a_frames_examples_survive_abbreviations_and_unclosed_markup():
    assert lexicon_of(FRAMENET).examples("Securing_a_boat") == [
        Example("", (("Zoë", "Sailor"), ("tied up", "*"), ("the old ferry", "Vessel"), (".", ""))),
        Example("Rope", (("Moor", "*"), ("it", ""), ("by a line", "Rope"))),
    ]


@pytest.mark.parametrize(
    ("files", "query", "names"),
    [
        (PROPBANK, "tie_up.07", ["tie-up-07"]),
        (PROPBANK, "Tying", ["tie-01"]),
        (PROPBANK, "tie", ["tie-01", "tie-up-07"]),
        (PROPBANK, "vess", ["tie-up-07"]),
        (PROPBANK, "(", []),
        (FRAMENET, "securing a", ["Securing_a_boat"]),
        (FRAMENET, "boat", ["Securing_a_boat"]),
        (FRAMENET, "tie up.v", ["Securing_a_boat"]),
        (FRAMENET, "joined things", ["Fastening"]),
    ],
)
def test_search(files, query, names):
    assert [entry.name for entry in lexicon_of(files).search(query)] == names


@pytest.mark.parametrize(
    ("right", "wrong", "names", "remark"),
    [
        (
            "it</text>",
            "it</rel>",
            ["tie-01", "tie-up-07"],
            "8: mismatched tag; read without the examples of tie-01",
        ),
        ('n="0" descr="knotter"', "n=0", ["tie-up-07"], "read without tie-01"),
        ("</frameset>", "", ["tie-01", "tie-up-07"], "its rolesets are read"),
    ],
)
def test_a_slip_in_a_propbank_file_costs_only_its_place(right, wrong, names, remark):
    broken = XmlFile("tie.xml", TIE.replace(right, wrong).encode())
    propbank, [told] = read_lexicon("release", [broken])
    assert list(propbank.entries) == names
    assert len(propbank.examples("tie-up-07")) == 1
    assert told.startswith("tie.xml:")
    assert told.endswith(remark)


def test_two_definitions_of_a_name_are_reported():
    files = [
        XmlFile("a.xml", TIE.encode()),
        XmlFile("b.xml", TIE.replace("rope", "cord").encode()),
    ]
    assert read_lexicon("release", files)[1] == [
        "defined more than once, and the last definition kept: tie-01"
    ]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.xml": "<html/>"}, "release has no XML file with PropBank rolesets or FrameNet frames"),
        ({"a.xml": "<frame"}, "a.xml:1: unclosed token; the file is left out"),
        (PROPBANK | FRAMENET, "holds both PropBank and FrameNet"),
    ],
)
def test_what_is_not_one_release_is_refused(files, message):
    with pytest.raises(InputError, match=message):
        lexicon_of(files)


def test_the_published_propbank_is_read_with_amrs_own_rolesets(data):
    propbank, remarks = read_lexicon("", documents_at(str(data / "propbank/propbank-frames.zip")))
    assert len(propbank.entries) == 11_306
    assert propbank.entries["have-org-role-91"].roles[0] == LexiconRole("ARG0", "office holder")
    assert propbank.examples("have-org-role-91")[0].notation.startswith("(h / have-org-role-91")
    assert {"check-01", "rend-01"} < propbank.entries.keys()
    assert len(remarks) == 4


def test_the_published_framenet_is_read_whole(data):
    framenet, remarks = read_lexicon("", documents_at(str(data / "framenet/framenet_v17.zip")))
    frames = framenet.entries.values()
    assert (len(frames), sum(len(frame.roles) for frame in frames), remarks) == (1221, 11_428, [])
    assert [frame.name for frame in frames if "<" in frame.gloss] == []
    giving = framenet.entries["Giving"]
    assert (giving.id, giving.roles[0].id, giving.sense("give.v").id) == (139, 1052, 4344)
    related = neighbours("Giving", framenet.relations_of("Giving"))
    assert related["Inherits from"] == ["Intentionally_act", "Lose_possession"]
    assert (related["Preceded by"], related["Subframe of"]) == (["Pre_giving"], ["Giving_scenario"])
