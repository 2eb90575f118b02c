import pytest

from parser_backend.identification import guess_language
from tests.support.languages import ARABIC, CHINESE, GERMAN

GAELIC = "Tha am bàta a' falbh anns a' mhadainn agus bha na daoine a' feitheamh aig a' chidhe."
WARLPIRI = (
    "Ngarrka-ngku ka wawirri panti-rni. Kurdu-ngku ka maliki wajilipi-nyi. Karnta-ngku ka yarla"
    " karla-mi. Ngaju ka-rna wangka-mi. Nyuntu ka-npa purla-mi. Maliki-rli ka ngarrka yarlki-rni."
    " Kurdu ka yula-mi ngurra-ngka."
)


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Der Hund bellt laut.", "de"),
        ("El perro come pan en la cocina.", "es"),
        ("Koira juoksee metsässä.", "fi"),
        ("猫が寝る。", "ja"),
        (GERMAN, "de"),
        (CHINESE, "zh"),
        (ARABIC, "ar"),
        (GAELIC, "gd"),
        (WARLPIRI, "und"),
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
def test_the_language_is_named(text, language):
    assert guess_language([text]) == language


@pytest.mark.parametrize(
    "text", ["Ngarrka-ngku ka wawirri panti-rni", "Собака лает.", "Mtoto anasoma kitabu."]
)
def test_a_few_words_are_told_from_english(text):
    assert guess_language([text]) != "en"
