"""The pages and their parts: the only package that imports Streamlit."""

from pathlib import Path

# A wheel has the pages inside the package. They must not lie beside main.py: Streamlit would run
# one on its own, without the frame, when a link to it is the first request.
_PACKAGE = Path(__file__).resolve().parents[1]
PAGES = _PACKAGE / "pages" if (_PACKAGE / "pages").is_dir() else _PACKAGE.parent / "pages"
