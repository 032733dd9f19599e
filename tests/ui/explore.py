"""Reading and working the Explore page in a browser."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

SMALL = "/?v=1&matrix=gallery/helmholtz:30&methods=truncated,pinv&k=5&m=60"
# Long enough to watch: full Arnoldi takes many seconds here.
SLOW = "/?v=1&matrix=gallery/laplacian:300&methods=truncated,full&m=2000"
STUDY = "/studies?v=1&matrices=graph:300,helmholtz:15&methods=truncated,lookahead&k=2&m=70"
_READ_BACK = """chart => {
    const {xaxis, yaxis} = chart.querySelector(".ssa-plot").layout;
    const area = chart.querySelector(".nsewdrag").getBoundingClientRect();
    const own = chart.querySelector(".ssa-marks").getBoundingClientRect();
    const value = ({range: [a, b]}, share) => a + share * (b - a);
    return Object.fromEntries([...chart.querySelectorAll(".ssa-ink")].map(path => [
        path.parentElement.dataset.group,
        [...path.getAttribute("d").matchAll(/[ML]([-.\\d]+) ([-.\\d]+)/g)].map(([, x, y]) => [
            value(xaxis, (own.left + Number(x) - area.left) / area.width),
            value(yaxis, (area.bottom - own.top - Number(y)) / area.height),
        ]),
    ]));
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def entry(page, name):
    """Of the legend, or where that is out of sight, of the table."""
    return page.locator("button.ssa-entry:visible", has_text=name).first


def cells(page, method):
    """A row of the run's table, by the columns' titles."""
    row = page.locator(".ssa-replays tbody tr", has_text=method).first
    shown = row.locator("th, td").filter(visible=True)
    found = shown.evaluate_all("all => all.map(cell => [cell.dataset.title, cell.innerText])")
    return {title.replace("\u00a0", " "): text for title, text in found}


def open_share(page):
    page.get_by_role("button", name="Share").click()
    expect(button(page, "PDF")).to_be_visible()


def unfold(page, title):
    page.get_by_test_id("stSidebar").get_by_text(title, exact=True).click()
    # A click that scrolls a fold while it is still opening lands beside its target.
    page.locator("details[open]").first.wait_for()
    page.locator("body").evaluate(
        "e => Promise.allSettled([...e.querySelectorAll('details')]"
        ".flatMap(fold => fold.getAnimations()).map(one => one.finished))"
    )


def add_method(page, name):
    page.get_by_role("button", name="Add a method").click()
    page.locator("label strong").get_by_text(name, exact=True).click()
    page.keyboard.press("Escape")


def compare_with(page, option):
    answer(page.get_by_role("combobox", name="Compare with"), option)


def plot(page, chart):
    return page.locator(f'[data-chart="{chart}"] .ssa-plot')


def curves(page, chart):
    """Each curve's values, as the pointer finds them."""
    script = """e => {
        e.dispatchEvent(new Event("pointermove"));
        return (e.data ?? []).map(trace => [trace.name, trace.y]);
    }"""
    return dict(plot(page, chart).evaluate(script))


def wait_for_curves(page, chart, condition):
    plot(page, chart).evaluate("e => e.scrollIntoView({block: 'center'})")  # or it is not drawn
    for _ in range(600):
        if condition(found := curves(page, chart)):
            return found
        page.wait_for_timeout(100)
    raise AssertionError(f"the curves never got there: {list(found)}")


def wait_until_drawn(page, points):
    """Wait for the run to end and for exact curves of this length."""
    expect(page.locator(".ssa-status").first).to_contain_text("Done")
    for chart in ("residual", "cond"):
        found = wait_for_curves(
            page,
            chart,
            lambda found: (
                found and all(len(y) == points and "estimate" not in n for n, y in found.items())
            ),
        )
    return found


def drawn(page, chart):
    """The points of each line on the screen, read back through Plotly's axes."""
    return page.locator(f'[data-chart="{chart}"]').evaluate(_READ_BACK)


def address(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def enter(page, label, text):
    field = page.locator(f'input[aria-label="{label}"], input[aria-label^="{label} ("]')
    field.fill(str(text))
    field.press("Enter")


def answer(question, option):
    # Scrolling closes a list, and its event comes a frame late, so the click must not scroll.
    question.scroll_into_view_if_needed()
    question.evaluate(
        "() => new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))"
    )
    question.click()
    question.fill(option)  # a long list draws only the options that are in sight
    question.page.get_by_role("option", name=option, exact=True).click()


def drag_zoom(page, chart):
    box = plot(page, chart).locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.1 * box["width"], box["y"] + 0.2 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.8 * box["height"], steps=4)
    page.mouse.up()


def ranges(page, chart):
    return plot(page, chart).evaluate("e => [e.layout.xaxis.range, e.layout.yaxis.range]")
