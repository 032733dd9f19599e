"""How a lesson is laid out: its text, and beside it its charts and numbers."""

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator


def beside(explanation: str, to_try: str) -> DeltaGenerator:
    """Write the text, and return the column beside it. `to_try` holds for the defaults."""
    text, work = st.columns([1, 2], gap="medium")
    text.container(key="explanation").markdown(explanation)
    text.info(f"**Try it**, starting from the default settings. {to_try}")
    return work


def charts(*captioned: tuple[go.Figure, str]) -> None:
    for column, (figure, caption) in zip(st.columns(len(captioned)), captioned, strict=True):
        with column:
            chart(figure, caption)


def chart(figure: go.Figure, caption: str) -> None:
    st.plotly_chart(figure, config={"displayModeBar": False}, alt=caption)
    st.caption(caption)
