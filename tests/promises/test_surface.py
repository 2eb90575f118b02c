from annotator.home import Home
from tests.promises.surface import PINNED, surface


def test_what_programs_rely_on_stays_and_what_is_new_is_pinned(tmp_path):
    pinned, offered = set(PINNED.read_text().splitlines()), set(surface(Home(tmp_path)))
    assert sorted(pinned - offered) == [], "released programs need these"
    assert sorted(offered - pinned) == [], "pin these: python -m tests.promises.surface"
