"""Sphinx's settings. `make docs` builds the manual."""

project = "nanofluids-ext"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.mathjax", "sphinx_click"]
extensions += ["matplotlib.sphinxext.plot_directive"]
plot_formats = ["svg"]
plot_html_show_formats = plot_html_show_source_link = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # each docstring gives the types, with their units
autodoc_mock_imports = ["pandapipes", "pygfunction", "GHEtool"]
napoleon_use_ivar = True
suppress_warnings = ["ref.python"]  # an attribute such as Pr belongs to several classes
html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["wide.css"]
html_title = project
html_show_copyright = False
