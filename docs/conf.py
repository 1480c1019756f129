"""Settings of the manual's site. `make docs` builds it, and reaches no network."""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

project = "airhes"
release = metadata.version("airhes")

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "docs.tools.extension",
]
source_suffix = {".md": "markdown"}
exclude_patterns = ["_build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
myst_fence_as_directive = ["math"]
# As on a git host, "$5 to $9" is money: math neither starts or ends with a space, nor touches a digit outside it.
myst_dmath_allow_space = False
myst_dmath_allow_digits = False

smartquotes = False  # It would turn --flag into a dash.

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 100

html_theme = "pydata_sphinx_theme"
html_title = "airhes"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_show_sourcelink = False
html_sidebars = {"index": [], "overview": []}
html_theme_options = {"navbar_align": "left", "footer_start": [], "footer_end": []}
