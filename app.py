"""The entry point for `streamlit run app.py`."""

import streamlit as st

from ssa_explorer.ui import server

app = st.App(server.SCRIPT, **server.app_options())
