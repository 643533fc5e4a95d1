title: Aligning cell clusters, a living paper
author: the cpmlib contributors
copyright: "2026"

only_build_toc_files: true
exclude_patterns:
  [".*", build, dist, "*.egg-info", benchmarks, cpmlib, tests, README.md, "book/_*"]

execute:
  execute_notebooks: cache  # for the front page; book/_ext/execution.py runs the chapters
  timeout: 900
  raise_on_error: true
  show_tb: true
  stderr_output: warn  # so that a stray warning fails a build with -W

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, html_image]

bibtex_bibfiles: [book/references.bib]

# book/_ext/repository.py fills these in where the repository is known.
repository:
  url: ""
launch_buttons:
  notebook_interface: jupyterlab

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    docstrings: book/_ext
    downloads: book/_ext
    execution: book/_ext
    figures: book/_ext
    gathering: book/_ext
    outputs: book/_ext
    repository: book/_ext
    scoreboard: book/_ext
    weight: book/_ext
  recursive_update: true  # or html_theme_options below would replace all the theme's options
  config:
    language: en
    numfig: false  # the chapters number their own figures, so that JupyterLab shows the numbers too
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_favicon: book/_static/favicon.svg
    html_context:
      default_mode: auto  # light or dark, as the reader's system is
    html_domain_indices: false
    html_theme_options:
      navbar_persistent: []  # or the phone menu does not open, and there are two search boxes
      use_fullscreen_button: false
    default_role: literal
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_google_docstring: false
    napoleon_attr_annotations: false
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_custom_sections: [[Attributes, params_style]]
