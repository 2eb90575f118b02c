import pytest

from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source

SHORT = "She saw the goat. It was on the ferry."
LONG = (
    f"{SHORT} Nobody could say how it had got there, or who had paid for its ticket,"
    " and the crew did not much care."
)
POSTS = ["@harbour_desk the seals are back", "so tired today", "omg no #winter"]


def texts(paste):
    format, items = read_items(Source("paste", paste.encode()))
    return format.name, [item.sentence.text for item in items]


@pytest.mark.parametrize(("paragraph", "gap"), [(SHORT, "\n\n"), (LONG, "\n\n"), (LONG, "\n")])
def test_a_paragraph_among_posts_is_running_text_and_the_posts_stay_apart(paragraph, gap):
    posts = "\n".join(POSTS)
    assert texts(f"{paragraph}{gap}{posts}") == ("text", [paragraph, *POSTS])
    assert texts(f"{posts}\n\n{paragraph}") == ("text", [*POSTS, paragraph])


def test_a_post_of_two_sentences_leaves_a_list_a_list():
    assert texts("\n".join([*POSTS, SHORT])) == ("lines", [*POSTS, SHORT])
