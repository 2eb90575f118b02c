from pathlib import Path

import pytest

from parser_backend.formats.source import Source
from parser_backend.lexicons.additions import (
    read_additions,
    unresolved_references,
    with_additions,
    write_additions,
)
from parser_backend.lexicons.base import Lexicon, LexiconRole
from parser_backend.problem import InputError
from tests.support.lexicons import FRAMENET, OWN, additions_in, lexicon_of


def test_a_file_is_written_as_it_was_read():
    assert write_additions(additions_in(OWN)) == OWN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it_gives_the_same_entries(encoding):
    saved = Source("own.toml", OWN.replace("\n", "\r\n").encode(encoding))
    read = [each for each in read_additions(saved) if each != saved.warning]
    assert read == additions_in(OWN)


def test_propbanks_own_spelling_of_a_roleset_is_understood():
    [addition] = additions_in('[rolesets.tow_in.02]\nroles.arg1 = "boat"')
    assert addition.entry[:4] == ("tow-in-02", "", ("tow-in",), (LexiconRole("ARG1", "boat"),))


def test_names_may_be_in_any_script():
    [addition] = additions_in('[frames."देना"]\nunits = ["दे देना.v"]\nelements."दाता" = ""')
    assert addition.entry[:3] == ("देना", "", ("दे-देना",))


def test_an_addition_extends_a_published_frame_and_leaves_the_release_alone():
    release = lexicon_of(FRAMENET)
    published = release.entries["Securing_a_boat"]
    joined = with_additions(release, additions_in(OWN)[:2])
    tide = LexiconRole("Tide", "The state of the water.", "peripheral", ("Vessel",))
    assert joined.entries["Securing_a_boat"] == published._replace(
        roles=(*published.roles, tide),
        units=(*published.units, "berth.v"),
        lemmas=(*published.lemmas, "berth"),
    )
    assert joined.examples("Securing_a_boat") == release.examples("Securing_a_boat")
    assert [entry.name for entry in joined.evoked_by("tow")] == ["Towing"]
    assert joined.relations_of("Towing") == [("Inheritance", "Fastening", "Towing")]
    assert list(release.entries) == ["Fastening", "Securing_a_boat"]


def test_a_published_element_can_be_given_another_standing():
    additions = additions_in('[frames.Securing_a_boat]\nelements.Rope = {standing = "core"}')
    joined = with_additions(lexicon_of(FRAMENET), additions)
    assert joined.entries["Securing_a_boat"].roles[2] == LexiconRole(
        "Rope", "What holds it.", id=73
    )


def test_references_that_lead_nowhere_are_left_out_and_named():
    additions = additions_in(OWN)[:2]
    alone = with_additions(Lexicon("framenet", "", (), complete=False), additions)
    assert not alone.complete
    assert (alone.entries["Securing_a_boat"].roles[0].requires, alone.relations) == ((), [])
    assert [end for addition in additions for end in unresolved_references(addition, alone)] == [
        "`Tide` requires `Vessel`, which is not an element of `Securing_a_boat`",
        "`Towing` inherits from `Fastening`, which is not in the lexicon",
    ]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ('[frames."Two words"]', "`Two words` cannot name a frame"),
        ('[frames.A]\nunits = ["tow"]', "`tow` cannot name a lexical unit"),
        ('[frames.A]\nunit = ["tow.v"]', "there is no key `unit`: choose from definition, units"),
        ('[frames.A]\nunits = "tow.v"', "Expected `array`, got `str` - at `units`"),
        ('[frames.A]\nelements.B = {standing = "main"}', "in the element `B`: Invalid enum value"),
        ('[frames.A]\nelements.B = {requires = ["B"]}', "cannot require or exclude itself"),
        ('[frames.A]\nelements.B = {requires = ["C"], excludes = ["C"]}', "both requires and"),
        ('[frames.A]\ncore_sets = [["B"]]', "at least two elements"),
        ('[frames.A]\ninherits = ["A"]', "cannot inherit from itself"),
        ("[rolesets.tow]", "`tow` cannot name a roleset"),
        ('[rolesets.tow-01]\nroles.Agent = ""', "`AGENT` cannot name a role"),
        ('[rolesets.tow-01]\nroles = {ARG0 = "", arg0 = ""}', "`ARG0` is listed twice"),
        ("[frame.A]", "`frame` means nothing here"),
    ],
)
def test_a_bad_entry_is_reported_with_its_line_and_costs_no_other(bad, message):
    good, problem = additions_in(f"[frames.Good]\n\n{bad}\n")
    assert good.entry.name == "Good"
    assert problem.place.line == 3
    assert message in problem.message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[frames.A]\nunits = [tow]", r"own.toml is not valid TOML.*line 2"),
        ("[frames.Café]", "e with acute may stand only in straight quotes"),
        ("# x", "no entries"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        additions_in(text)


def test_the_manuals_example_is_read_without_problems():
    manual = (Path(__file__).parents[3] / "docs/lexicons.md").read_text(encoding="utf-8")
    additions = additions_in(manual.partition("```toml")[2].partition("```")[0])
    assert [addition.entry.name for addition in additions] == ["Mooring", "Giving", "berth-02"]
