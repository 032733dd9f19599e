"""File controls that import what they are given."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ssa_explorer import settings
from ssa_explorer.errors import ExplorerError
from ssa_explorer.matrices import AmbiguousFile, import_matrix, import_vector
from ssa_explorer.ui.browser import reveal
from ssa_explorer.ui.text import plain, show_error

_SHARING = "It stays on this server, where only those who have its link can use it."


def matrix_uploader(key: str) -> str | None:
    """The name of the matrix in the chosen file, at every rerun for as long as it is chosen."""
    formats = (
        "Matrix Market (also gzipped), the collection's .tar.gz, MATLAB .mat, SciPy .npz, "
        "NumPy .npy, Harwell–Boeing or Rutherford–Boeing."
    )
    return _uploader(key, "Matrix file", formats, "matrix", import_matrix)


def vector_uploader(key: str) -> str | None:
    """The name of the vector in the chosen file, at every rerun for as long as it is chosen."""
    formats = "Text or CSV with one number a line, Matrix Market, MATLAB .mat or NumPy .npy."
    return _uploader(key, "Vector file", formats, "vector", import_vector)


def _uploader(
    key: str, label: str, formats: str, noun: str, read: Callable[..., str]
) -> str | None:
    limit = settings.max_upload_bytes()
    if not limit:
        st.info("Uploads are turned off on this server.", icon=":material/block:")
        return None
    megabytes = min(-(-limit // 10**6), st.get_option("server.maxUploadSize"))
    file = st.file_uploader(label, key=key, help=f"{formats} {_SHARING}", max_upload_size=megabytes)
    memory = f"{key}-outcomes"
    if file is None:
        st.session_state.pop(memory, None)
        return None
    outcomes: dict[Any, str | ExplorerError] = st.session_state.setdefault(memory, {})

    def outcome_for(variable: str | None) -> str | ExplorerError:
        if (file.file_id, variable) not in outcomes:
            with st.spinner(f"Reading {plain(file.name)}"):
                try:
                    found: str | ExplorerError = read(file.getvalue(), file.name, variable=variable)
                except ExplorerError as error:
                    # The traceback would keep the file's bytes alive.
                    found = error.with_traceback(None)
                outcomes[file.file_id, variable] = found
        return outcomes[file.file_id, variable]

    outcome = outcome_for(None)
    if isinstance(outcome, AmbiguousFile):
        variable = st.selectbox(
            f"Which variable is the {noun}?",
            outcome.choices,
            index=None,
            placeholder=f"{len(outcome.choices)} variables fit",
            key=f"{key}-variable-{file.file_id}",
        )
        if variable is None:
            reveal(f"{key}-question-{file.file_id}")  # in the sidebar it is below the fold
            return None
        outcome = outcome_for(variable)
    if isinstance(outcome, ExplorerError):
        show_error(outcome)
        reveal(f"{key}-error-{file.file_id}")
        return None
    return outcome
