"""The lessons answer their controls. Streamlit runs the page here, with no browser."""

import re
from urllib.parse import parse_qsl

from streamlit.testing.v1 import AppTest

from ssa_explorer.ui import PAGES
from tests.browser import ROOT


def open_page(**query):
    app = AppTest.from_file(ROOT / "ssa_explorer" / "ui" / "main.py", default_timeout=60)
    app.query_params.update(query)
    return app.switch_page(str(PAGES / "learn.py")).run()


def control(widgets, label):
    (found,) = (widget for widget in widgets if widget.label.startswith(label))
    return found


def text_of(app):
    assert not app.exception
    return "\n".join(element.value for element in app.markdown)


def charts_of(app):
    return "\n".join(chart.proto.spec for chart in app.get("plotly_chart"))


def test_the_first_lesson_opens_unless_another_is_named():
    app = open_page()
    assert app.subheader[0].value == "Why the plain basis fails"
    assert "krylov" in app.query_params["lesson"]


def test_countsketch_loses_one_of_the_coordinate_axes():
    app = open_page(lesson="sketch")
    control(app.selectbox, "Sketch").set_value("countsketch")
    control(app.selectbox, "Subspace").set_value("axes").run()
    assert "has lost a direction" in text_of(app)


def test_the_sketch_of_sgmres_follows_its_slider():
    app = open_page(lesson="sgmres")
    control(app.select_slider, "Sketch size").set_value(3).run()
    assert "s = 123" in text_of(app)


def test_the_step_and_its_run_follow_the_controls():
    app = open_page(lesson="step")
    control(app.selectbox, "Basis built by").set_value("truncated")
    control(app.number_input, "Step j").set_value(20).run()
    assert "At step 20, **truncated** subtracts $v_{19}$, $v_{20}$" in text_of(app)
    (link,) = app.get("page_link")
    query = dict(parse_qsl(link.proto.query_string))
    assert query.items() >= {"matrix": "gallery/graph:1024", "methods": "truncated"}.items()


def test_a_lesson_returns_to_its_defaults():
    app = open_page(lesson="step", j="20")
    assert "At step 20" in text_of(app)
    control(app.button, "Default settings").click().run()
    assert "At step 12" in text_of(app)


def test_the_theorem_always_applies_to_the_orthonormal_basis_of_lanczos():
    app = open_page(lesson="bounds")
    control(app.selectbox, "Matrix").set_value("laplacian")
    control(app.selectbox, "Basis built by").set_value("truncated").run()
    assert "holds at **40 of 40** steps" in text_of(app)


def test_lookahead_is_marked_as_ours_and_prices_the_chosen_step():
    app = open_page(lesson="lookahead")
    assert "It is not in the paper" in text_of(app)
    control(app.slider, "Step j").set_value(49).run()
    assert "price of step 49" in charts_of(app)


def test_the_counterexample_shows_the_papers_numbers_and_can_be_edited():
    app = open_page(lesson="counterexamples")
    for vector in ("(9.39, 1.68, 9.95)", "(10.73, 11.18, 10.29)"):
        assert vector in text_of(app)
    assert '"3.870 best","5.416","4.697"' in charts_of(app)
    control(app.number_input, "Row 1 of w").set_value(13).run()
    assert re.search(r"greedy.*\[yes\]", text_of(app))
