"""Showing text that came from a user, a link or a file."""

import re

import streamlit as st

_MARKUP = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds addresses, :emoji: and arrows after it has removed the escapes. An invisible
# word joiner breaks them up.
_FOUND_LATER = re.compile(r"(:(?=\S)|@|www(?=\.)|<(?=[-=])|>(?==)|-(?=[->])|~(?==))", re.IGNORECASE)


def plain(text: str) -> str:
    """Markdown that renders as exactly this text, on one line."""
    joined = _FOUND_LATER.sub("\\1\u2060", " ".join(text.split()))
    return _MARKUP.sub(lambda match: "\\" + match[0], joined)


def show_error(error: Exception | str) -> None:
    st.error(plain(str(error)), icon=":material/error:")
