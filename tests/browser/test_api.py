from playwright.sync_api import expect

FORGERY = """async (url) => {
  const body = '{"name": "forged"}';
  await fetch(url, {method: "POST", mode: "no-cors", referrerPolicy: "no-referrer", body});
}"""


def test_the_reference_needs_no_network_and_leads_to_its_shapes(page, server):
    page.goto(f"{server.url}/api/v1/docs")
    page.get_by_role("link", name="Annotations", exact=True).first.click()
    saving = page.locator("#save_revision")
    expect(saving).to_contain_text("For the corpus's annotators, reviewers and managers.")
    saving.get_by_role("link", name="Saved").press("Enter")
    expect(page.locator("#Saved")).to_be_in_viewport()


def test_a_page_from_another_port_cannot_write(page, server, endpoint):
    """The mock has no pages, so it answers with an error page of its own origin."""
    page.goto(endpoint.url)
    with page.expect_response("**/api/v1/corpora") as answer:
        page.evaluate(FORGERY, f"{server.url}/api/v1/corpora")
    assert answer.value.status == 403
    assert page.request.get(f"{server.url}/api/v1/corpora?name=forged").json()["items"] == []
