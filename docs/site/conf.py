"""Sphinx's settings."""

from typing import Any

from sphinx.application import Sphinx

import saekit

project = html_title = "saekit"
release = saekit.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.githubpages",
    "sphinx.ext.napoleon",
    "docs.site.docstrings",
]
smartquotes = False  # they would turn --option into a dash

nb_execution_mode = "off"
nb_merge_streams = True
nb_render_text_lexer = "none"
myst_enable_extensions = ["attrs_block", "colon_fence", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4

mathjax_path = "mathjax.js"
# The menu's other renderers are not shipped.
mathjax3_config = {"options": {"enableMenu": False}}

default_role = "literal"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autosummary_generate = False
maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"
# These keep "variance, covariance" together as one entry with one description.
napoleon_use_param = napoleon_use_rtype = False
napoleon_attr_annotations = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["site.css", "recording.css"]
html_js_files = ["access.js", "exercises.js", "recording.js"]
html_copy_source = html_show_copyright = html_domain_indices = False
html_show_search_summary = False  # a browser will not fetch the excerpts from a file:// address
pygments_style = "a11y-high-contrast-light"
pygments_dark_style = "a11y-high-contrast-dark"


def _print_style(app: Sphinx, page: str, *_: Any) -> None:
    if page == "lessons/formulas":
        app.add_css_file("sheet.css", media="print")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _print_style)
