"""Sphinx's settings. `sphinx-build -EWq docs site` builds the site, and fails on a broken link.

The pages are plain Markdown, so that they also read well on a code host. What only the site needs
is added here: the front page, the menu and the reference.
"""

import importlib
import inspect
import re
import sys
from collections.abc import Mapping
from enum import Enum
from pathlib import Path

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

project = html_title = "Sketch-and-select Arnoldi"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
smartquotes = False
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = False


def front_page():
    """The README. Its table of pages becomes the menu, so a page that it lacks is an error."""
    text = (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    groups = re.split(r"^\| \*\*(.+?)\*\* \|.*$", text, flags=re.MULTILINE)
    for caption, rows in zip(groups[1::2], groups[2::2], strict=True):
        pages = "\n".join(re.findall(r"^\| \[.+?\]\((.+?)\.md\)", rows, flags=re.MULTILINE))
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"
    return text


def reference(module_name):
    """A section with an entry for each public name, the functions first."""
    module = importlib.import_module(module_name)
    things = {name: getattr(module, name) for name in module.__all__}
    lines = [f".. automodule:: {module_name}"]
    for name, thing in sorted(things.items(), key=lambda item: not inspect.isfunction(item[1])):
        if isinstance(thing, Mapping):
            lines += [
                f".. py:data:: {name}",
                "",
                "   Read-only. Each entry has a `description`:",
                "",
            ]
            lines += [f"   ``{key}``\n      {entry.description}" for key, entry in thing.items()]
        elif inspect.isclass(thing):
            lines += [f".. autoclass:: {name}", "   :members:"]
            if issubclass(thing, Enum):
                lines += ["   :undoc-members:"]
        elif not inspect.ismodule(thing):
            lines += [f".. autofunction:: {name}"]
        lines += [""]
    return "\n".join(["", f"## `{module_name}`", "", "```{eval-rst}", *lines, "```", ""])


def complete_page(app, name, source):
    if name == "index":
        source[0] = front_page()
    elif name == "reference":
        source[0] += "".join(map(reference, ["ssa_core", "ssa_core.bounds", "ssa_explorer"]))


def mark_up_docstring(app, what, name, thing, options, lines):
    """Docstrings are plain text, in which `name: meaning` describes an argument or a field."""
    text = re.sub(r"([|*])", r"\\\1", "\n".join(lines))
    text = re.sub(r"^(\w+(?:, \w+)*): ", r"\n``\1``\n    ", text, flags=re.MULTILINE)
    lines[:] = [*text.splitlines(), ""]


def write_formula(writer, node):
    """As MathML, which browsers typeset with no script and no network."""
    is_block = isinstance(node, nodes.math_block)
    mathml = tex2mathml(node.astext().strip(), as_block=is_block)
    mathml = mathml.replace("<mo>‖", '<mo stretchy="false">‖')  # or norms grow to a sum's height
    writer.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app):
    app.connect("source-read", complete_page)
    app.connect("autodoc-process-docstring", mark_up_docstring)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
