import pytest

from parser_backend.tokenising.rules import plain_tokens, sentences, tweet_tokens
from parser_backend.training.datasets.files import read_tagged


def texts(text, groups):
    return [text[tokens[0].start : tokens[-1].end] for tokens in groups]


@pytest.mark.parametrize(
    ("text", "spaced"),
    [
        ("RT @a_b: can't wait!!!", "RT @a_b : can't wait !!!"),
        ("(see http://t.co/a_(b)?x=1).", "( see http://t.co/a_(b)?x=1 ) ."),
        ("mail a.b@c.org,or bit.ly/x...", "mail a.b@c.org , or bit.ly/x ..."),
        ("so good:D<3 -_- #1 #best_day", "so good :D <3 -_- #1 #best_day"),
        ("at 6:40, 50% off $3.50", "at 6:40 , 50% off $3.50"),
        ("Mr. X in the U.S. --> f**k", "Mr. X in the U.S. --> f**k"),
        ("yes👍🏽👩‍👩‍👧🇩🇰🇸🇪1️⃣no", "yes 👍🏽 👩‍👩‍👧 🇩🇰 🇸🇪 1️⃣ no"),
        ("note:Don't", "note : Don't"),
    ],
)
def test_tweet_tokens(text, spaced):
    assert [token.form for token in tweet_tokens(text)] == spaced.split()


def test_tweet_tokens_agree_with_the_tagged_corpus(data):
    tweets = read_tagged(data / "ark-pos" / "oct27.dev")
    forms = [form for item in tweets for form in item.sentence.words]
    assert sum(len(tweet_tokens(form)) == 1 for form in forms) / len(forms) > 0.985


@pytest.mark.parametrize(
    "expected",
    [
        ["Il pleut.", "J. Dupont arrive à 3.30, etc. puis part !", "Bien."],
        ["Er rief: „Halt!“", "Dann ging er."],
        ["« Il pleut. »", "Elle sort."],
        ["هل أنت هنا؟", "نعم."],
        ["वह घर गया।", "हम नहीं गए।"],
    ],
)
def test_sentences_in_languages_with_spaces(expected):
    text = " ".join(expected)
    assert texts(text, sentences(plain_tokens(text))) == expected


def test_sentences_in_languages_without_spaces():
    expected = ["他说：“走吧。”", "你去吗？", "“不去！”", "雨です。"]
    text = "".join(expected)
    assert texts(text, sentences(plain_tokens(text))) == expected


def test_combining_marks_stay_in_their_word():
    assert [token.form for token in plain_tokens("cafe\u0301, हिन्दी")] == [
        "cafe\u0301",
        ",",
        "हिन्दी",
    ]
