import pytest

from parser_backend.genre import guess_language


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Der Hund bellt laut.", "und"),
        ("El perro come pan en la cocina.", "und"),
        ("Mtoto anasoma kitabu.", "und"),
        ("Koira juoksee metsässä.", "und"),
        ("Ngarrka-ngku ka wawirri panti-rni", "und"),
        ("Собака лает.", "und"),
        ("猫が寝る。", "und"),
        ("Dogs bark.", "en"),
        ("Gulls beg.", "en"),
        ("@kaivalainen soooo tired #perjantai https://t.co/x8Zk", "en"),
        ("", "en"),
        ("Zoë Nakamura visited São Paulo.", "en"),
        ("We met at the café de la gare.", "en"),
        ("lol gonna b late smh", "en"),
        ("42", "en"),
    ],
)
def test_one_short_sentence_is_told_from_english(text, language):
    assert guess_language([text]) == language
