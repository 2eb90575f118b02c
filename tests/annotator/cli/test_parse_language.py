from click.testing import CliRunner

from annotator.cli import main
from tests.support.languages import GERMAN


def parse(text, *options):
    return CliRunner().invoke(main, ["parse", "-", "--from", "text", *options], text)


def test_the_language_is_identified_unless_it_is_given():
    identified = parse(GERMAN, "--to", "conllu")
    assert "language: German (`de`)" in identified.stderr
    assert "\that\thaben\tAUX\t" in identified.stdout
    assert "\tzum\t_\t_\t" in identified.stdout
    given = parse("Au port.", "--to", "conllu", "--language", "fr")
    assert ("1-2\tAu\t" in given.stdout, "language:" in given.stderr) == (True, False)


def test_a_layer_that_only_english_has_is_refused_or_warned_of():
    refused = parse(GERMAN, "--to", "penman", "--language", "de")
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert "in the language `de`, the parser predicts only `gfl` and `ud`" in refused.stderr
    guessed = parse(GERMAN, "--to", "penman")
    assert (guessed.exit_code, "this may not be English" in guessed.stderr) == (0, True)


def test_an_import_in_another_language_than_the_corpus_is_warned_of():
    def imported(text):
        return CliRunner().invoke(main, ["import", "news", "-", "--no-parse", "--as", "new"], text)

    assert "looks like" not in imported("The ferry leaves the harbour at seven o'clock.").stderr
    assert "This looks like German, but the corpus is in English" in imported(GERMAN).stderr
