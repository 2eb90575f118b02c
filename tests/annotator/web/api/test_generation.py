import re

from tests.support.api import on_sqlite


@on_sqlite
def test_a_graph_is_said_word_by_word_or_refused_with_its_place(api):
    answer = api.post("/generate", text="(s / sleep-01 :polarity - :ARG0 (c / cat))")
    assert re.search(r"cats? .*not a?sleep", answer["text"])
    assert {"form": "not", "node": "const_s_polarity"} in answer["words"]
    assert "text:1:15" in api.post("/generate", 400, text="(s / sleep-01 :ARG0)")["message"]
    assert "no graph" in api.post("/generate", 400, text="")["message"]
    assert "cannot be generated" in api.post("/generate", 400, text="", layer="gfl")["message"]
