import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from ssa_explorer.matrices.gallery import FAMILIES
from ssa_explorer.runs.link import scene_from_query
from ssa_explorer.ui.learn.course import LESSONS
from ssa_explorer.viewer import look
from tests.browser import PHONE
from tests.ui.explore import enter

CHARTS = {"counterexamples": 1, "stalls": 3}
TOO_WIDE = """() => [...document.querySelectorAll(
    '[data-testid="stMain"], .katex-display, [data-testid="stMarkdown"]'
)].filter(box => box.scrollWidth > box.clientWidth + 2).map(box => box.innerText.slice(0, 60))"""


def open_lesson(page, name):
    page.get_by_role("radio", name=LESSONS[name].tab).click()
    wait_for_lesson(page, name)


def wait_for_lesson(page, name):
    expect(page.get_by_role("heading", name=LESSONS[name].title)).to_be_visible()
    expect(page).to_have_url(re.compile(rf"/learn\?lesson={name}(&|$)"))
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.locator(".js-plotly-plot")).to_have_count(CHARTS.get(name, 2))


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()


def type_number(page, label, text):
    box = page.get_by_role("spinbutton", name=label)
    box.fill(text)
    box.press("Enter")


def shows(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)


def test_every_lesson_draws_and_fits_a_dark_phone(server, visit):
    page = visit(f"{server.url}/learn?lesson=%3Cb%3E*nope*", PHONE, color_scheme="dark")
    shows(page, "There is no lesson “<b>*nope*”")
    for name in reversed(LESSONS):
        open_lesson(page, name)
        expect(page.locator(".katex-display").first).to_be_visible()
        expect(page.locator('.katex-error, [data-testid="stException"]')).to_have_count(0)
        assert page.evaluate(TOO_WIDE) == []


def test_every_lesson_answers_its_controls(server, visit):
    page = visit(f"{server.url}/learn?lesson=sketch")
    wait_for_lesson(page, "sketch")
    choose(page, "Sketch", "countsketch")
    choose(page, "Subspace", "Coordinate axes")
    shows(page, "has lost a direction")

    open_lesson(page, "sgmres")
    page.get_by_role("slider", name="Sketch size").press("ArrowRight")
    shows(page, "s = 123")

    open_lesson(page, "step")
    choose(page, "Basis built by", "truncated")
    type_number(page, "Step j", "20")
    shows(page, re.compile(r"At step 20, truncated subtracts .*v_\{19\}.*v_\{20\}"))
    link = page.get_by_role("link", name="Open this run in Explore")
    expect(link).to_have_attribute("href", re.compile("methods=truncated&"))  # it is drawn last
    query = dict(parse_qsl(urlsplit(link.get_attribute("href")).query))
    assert query.items() >= {"matrix": "gallery/graph:1024", "methods": "truncated"}.items()

    open_lesson(page, "bounds")
    choose(page, "Matrix", FAMILIES["laplacian"].title)
    choose(page, "Basis built by", "truncated")
    shows(page, "holds at 40 of 40 steps")  # Lanczos: the basis is orthonormal

    open_lesson(page, "worst-case")
    page.get_by_role("slider", name="Overlap").press("ArrowRight")
    shows(page, "1 - r^2 = 0.6975")

    open_lesson(page, "lookahead")
    shows(page, "It is not in the paper")
    page.get_by_role("slider", name="Step j").press("ArrowLeft")
    shows(page, "price of step 49")

    page.go_back()
    wait_for_lesson(page, "worst-case")
    shows(page, "1 - r^2 = 0.6975")


def test_the_counterexamples_can_be_edited_broken_and_restored(server, visit):
    page = visit(f"{server.url}/learn?lesson=counterexamples")
    for text in ("(9.39, 1.68, 9.95)", "(10.73, 11.18, 10.29)", "3.870 best", "5.416", "4.697"):
        shows(page, text)
    type_number(page, "Row 1 of w", "")
    shows(page, "Row 1 of w is empty")
    type_number(page, "Row 1 of w", "13")
    expect(page.get_by_role("row", name="greedy")).to_contain_text("yes")

    open_lesson(page, "worst-case")
    open_lesson(page, "counterexamples")
    expect(page.get_by_role("spinbutton", name="Row 1 of w")).to_have_value("13")

    page.get_by_role("button", name="Load example 2").click()
    shows(page, "0.9543 best")
    expect(page.get_by_role("spinbutton", name="Row 1 of w")).to_have_value("9")


def test_next_leads_through_the_lessons_and_each_ends_in_a_run(server, visit):
    page = visit(f"{server.url}/learn", PHONE)
    wait_for_lesson(page, "krylov")
    for name in LESSONS:
        if name != "krylov":
            page.get_by_role("button", name=f"Next: {LESSONS[name].title}").click()
        wait_for_lesson(page, name)
        expect(page.get_by_role("heading", name=LESSONS[name].title)).to_be_in_viewport()
        links = page.get_by_role("link", name="Open this run in Explore")
        expect(links).to_have_count(2 if name == "functions" else 1)
        for link in links.all():
            query = dict(parse_qsl(urlsplit(link.get_attribute("href")).query))
            assert link.evaluate("link => link.href").startswith(f"{server.url}/?")
            assert scene_from_query(look.without(query))[1] == []
            expect(page.get_by_text(f"A run to try: {query['title']}")).to_be_visible()
    expect(page.get_by_role("button", name="Next:")).to_have_count(0)


def test_a_lesson_returns_to_its_defaults_and_its_run_arrives_with_its_question(server, visit):
    page = visit(f"{server.url}/learn?lesson=step&j=20")
    shows(page, "At step 20")
    page.get_by_role("button", name="Default settings").click()
    shows(page, "At step 12")
    wait_for_lesson(page, "step")
    page.get_by_role("link", name="Open this run in Explore").click()
    expect(page).to_have_url(re.compile("matrix=gallery.*graph"))
    expect(page.locator(".ssa-status").first).to_be_visible()
    shows(page, "Which earlier vectors does each rule pick?")

    note = page.locator(".ssa-own-note")
    enter(page, "m", 20)
    expect(note).to_be_empty()
    expect(page).not_to_have_url(re.compile("title=|note="))
    page.go_back()
    expect(page.get_by_role("spinbutton", name="m (steps)").first).to_have_value("100")
    expect(note).to_contain_text("Which earlier vectors")
