import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.support.lexicons import FRAMENET, OWN, PROPBANK, serving, unpacked, zipped


def lexicon(*arguments):
    return CliRunner().invoke(main, ["lexicon", *arguments], catch_exceptions=False)


@pytest.fixture(autouse=True)
def _among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(unpacked(FRAMENET | {"own.toml": OWN}, tmp_path))
    (tmp_path / "pb.zip").write_bytes(zipped(PROPBANK))


def test_releases_are_added_listed_and_removed():
    assert lexicon("add", "pb.zip").stderr == "Installed PropBank: 2 rolesets.\n"
    assert lexicon("add", "fn").stderr == "Installed FrameNet: 2 frames.\n"
    assert (
        "1 frame, in place of 2 frames from fn" in lexicon("add", "fn/frame/Fastening.xml").stderr
    )
    assert lexicon("remove", "framenet").exit_code == 0
    assert lexicon("list").stdout == "propbank\t2 rolesets from pb.zip\nframenet\tnot installed\n"
    assert "FrameNet is not installed" in lexicon("remove", "framenet").stderr


def test_a_release_is_downloaded_by_its_url_or_its_name(monkeypatch):
    with serving(zipped(PROPBANK)) as url:
        monkeypatch.setenv("ANNOTATOR_PROPBANK_URL", url)
        assert "Installed PropBank" in lexicon("add", url).stderr
        assert f"in place of 2 rolesets from {url}" in lexicon("add", "propbank").stderr
        assert f"cannot download {url}x: Not Found" in lexicon("add", f"{url}x").stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [("absent", "no file or folder absent"), ("fn/lu/lu701.xml", "lu701.xml:1: unclosed token")],
)
def test_a_bad_source_leaves_the_installed_release(source, message):
    lexicon("add", "fn")
    refused = lexicon("add", source)
    assert refused.exit_code == 1
    assert message in refused.stderr
    assert "2 frames from fn" in lexicon("list").stdout


def test_an_entry_is_shown_or_others_are_suggested():
    assert "`annotator lexicon add framenet` installs FrameNet" in lexicon("show", "tie").stderr
    for source in ("pb.zip", "fn"):
        lexicon("add", source)
    assert "try tie-01, tie-up-07, Fastening" in lexicon("show", "tie").stderr
    roleset = lexicon("show", "tie_up.07").stdout
    assert "[Zoë ARG0] *tied* [the ferry ARG1] *up* .\n    (t / tie-up-07" in roleset
    frame = lexicon("show", "securing a boat").stdout
    assert "Rope (peripheral, requires Vessel, excludes Weather): What holds it." in frame
    assert "Inherits from: Fastening" in frame


def test_own_entries_are_added_exported_and_removed():
    assert "no entries of its own" in lexicon("export").stderr
    added = lexicon("add", "own.toml")
    assert added.exit_code == 0
    assert added.stderr.startswith("Added 2 frames and 1 roleset from own.toml.")
    assert "own.toml: warning: `Towing` inherits from `Fastening`" in added.stderr
    assert lexicon("export").stdout == OWN
    assert lexicon("remove", "framenet", "Towing").exit_code == 0
    assert "no frame `Towing` of its own" in lexicon("remove", "framenet", "Towing").stderr
    assert "not installed; 1 frame of the project's own" in lexicon("list").stdout


def test_a_bad_own_entry_gives_status_1_and_the_rest_is_kept(tmp_path):
    (tmp_path / "own.toml").write_text(OWN.replace('"tow.v"', '"tow"'), encoding="utf-8")
    added = lexicon("add", "own.toml")
    assert added.exit_code == 1
    assert "own.toml:7:1: error: `Towing` is left out" in added.stderr
    assert "ARG0: tug" in lexicon("show", "tow-02").stdout


def test_check_uses_an_installed_release_and_makes_no_database(tmp_path):
    def check():
        return (
            CliRunner()
            .invoke(main, ["check", "--json", "-"], "# ::snt Tie it\n(t / tie-77)\n")
            .stdout
        )

    assert "PropBank has no" not in check()
    lexicon("add", "pb.zip")
    assert "PropBank has no roleset `tie-77`" in check()
    assert [file.name for file in (tmp_path / "home").iterdir()] == ["propbank.lexicon"]
