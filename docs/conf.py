"""The site: `sphinx-build -W docs build/site`."""

import approxpart

project = "approxpart"
release = approxpart.__version__
author = copyright = "the approxpart developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
templates_path = ["templates"]
exclude_patterns = ["templates", "**/.ipynb_checkpoints"]
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["tables.css"]
html_title = f"{project} {release}"
