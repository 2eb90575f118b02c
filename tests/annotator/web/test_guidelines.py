import re

EXAMPLE = "```gfl\nCape Wrath is windy\n[Cape Wrath] > is** < windy\n```"


def preview(client, text):
    return client.post("/corpora/1/guidelines/preview", data={"text": text}).text


def test_examples_are_drawn_and_their_faults_placed(project, client):
    shown = preview(client, f"# Names\n\n{EXAMPLE}\n\n```gfl\nold boats\n\nold > rafts\n```")
    assert "<h2>Names</h2>" in shown
    assert re.search(r"<svg.*>Cape Wrath<", shown, re.DOTALL)
    assert re.search(r"Line 11: [^<]*rafts", shown)


def test_hostile_markdown_stays_text(project, client):
    hostile = "<script>alert(1)</script>"
    shown = preview(
        client,
        f"{hostile} [a](javascript:alert(1)) ![b](//a.example/b.png)\n\n|a|\n|-:|\n|b|\n\n"
        f"```gfl\n{hostile} b\n{hostile} > b\n```\n\n```{hostile}\n```",
    )
    assert re.findall(r'<script|href="javascript|<img|style=', shown) == []
    assert '<td class="right">b</td>' in shown


def test_two_editors_do_not_overwrite_each_other_unawares(project, client):
    url = "/corpora/1/guidelines/edit"
    edition = re.search(r'name="edition" value="(\w+)"', client.get(url).text)[1]
    assert client.post(url, data={"edition": edition, "text": "First"}).status_code == 303
    later = client.post(url, data={"edition": edition, "text": "Second"})
    assert (later.status_code, "Second</textarea>" in later.text) == (400, True)
    assert client.get("/corpora/1/guidelines/part").text == "<p>First</p>\n"
