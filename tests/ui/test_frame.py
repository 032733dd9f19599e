from playwright.sync_api import expect


def test_every_page_is_one_click_away(server, visit):
    page = visit(server.url)
    for name in ("Explore", "Matrices", "Studies", "Learn"):
        expect(page.get_by_role("link", name=name, exact=True)).to_be_visible()
