"""The Matrices page."""

import streamlit as st

from ssa_explorer.ui.linked import Linked
from ssa_explorer.ui.matrices.collection import show_collection
from ssa_explorer.ui.matrices.local import show_gallery, show_upload

PARTS = {"SuiteSparse": show_collection, "Gallery": show_gallery, "Your file": show_upload}

linked = Linked("matrices", "tab")
tabs = st.tabs(list(PARTS), key="tab", on_change="rerun", bind="query-params")
for tab, show in zip(tabs, PARTS.values(), strict=True):
    if tab.open:
        with tab:
            show()
linked.write()
