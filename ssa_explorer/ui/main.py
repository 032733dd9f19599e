"""The script that Streamlit runs: the frame around every page."""

import streamlit as st

from ssa_explorer.errors import ExplorerError
from ssa_explorer.ui import PAGES, browser, session
from ssa_explorer.ui.text import show_error

st.set_page_config(page_title="Sketch-and-select Arnoldi", page_icon="📐", layout="wide")
st.html(
    """<style>
    .stMainBlockContainer { padding: 4.2rem 1.6rem 3rem; }
    [data-testid="stSidebarContent"] { padding-inline: 0.5rem; }
    [data-testid="stSidebarHeader"] { margin-bottom: 0; }
    [data-testid="stSidebarUserContent"] { padding-bottom: 1rem; }
    .stSidebar [data-testid="stColumn"] { min-width: 0; }
    [data-testid="stToolbar"] > div > :last-child { min-width: 0; }
    /* On a phone the pages and every setting are behind this button. */
    [data-testid="stExpandSidebarButton"] { width: auto; padding-inline: 0.3rem; }
    [data-testid="stExpandSidebarButton"]::after { content: "Menu"; font-size: 0.9rem; }
    </style>"""
)
st.logo(
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 214 24" width="214" height="24">'
    '<text y="18" font-family="sans-serif" font-size="16" font-weight="600" fill="#1f83c9" '
    'textLength="212">Sketch-and-select Arnoldi</text></svg>'
)

page = st.navigation(
    [
        st.Page(PAGES / "explore.py", title="Explore", default=True),
        st.Page(PAGES / "matrices.py", title="Matrices"),
        st.Page(PAGES / "studies.py", title="Studies"),
        st.Page(PAGES / "learn.py", title="Learn"),
    ],
    position="top",
)
session.enter(page.title)
browser.connect()
try:
    page.run()
except ExplorerError as error:
    show_error(error)
