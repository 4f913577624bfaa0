"""Sphinx settings. Build with ``sphinx-build -W docs docs/_build``."""

from skwave import __version__

project = "skwave"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
html_theme = "furo"
exclude_patterns = ["_build", "_templates"]
default_role = "literal"
myst_enable_extensions = ["dollarmath"]
templates_path = ["_templates"]
myst_heading_anchors = 2
add_module_names = False
autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseEstimator, TransformerMixin, tuple",
    "exclude-members": "get_metadata_routing, set_fit_request, set_output",
}
numpydoc_show_class_members = False
