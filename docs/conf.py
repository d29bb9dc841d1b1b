"""Settings for `make site`. The source is the project's root, so links work as they do on disk."""

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import upandgo

project = "upandgo"
release = upandgo.__version__
copyright = "the upandgo contributors"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
include_patterns = ["*.md", "docs/**"]
root_doc = "docs/index"
myst_heading_anchors = 4
lexers["csv"] = TextLexer()

autodoc_member_order = "bysource"
autodoc_typehints = "description"
napoleon_use_ivar = True

html_theme = "furo"
html_show_sourcelink = False
