site_name: robfitcongraph
theme: readthedocs
strict: true
validation:
  anchors: warn
  omitted_files: warn
exclude_docs: "*.py"
nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - A network study: study.md
  - Which estimator?: estimators.md
  - Ordinal items: ordinal.md
  - Covariates and diaries: covariates.md
  - Data and limits: data.md
  - More columns than rows: wide.md
  - Plots: plots.md
  - scikit-learn: sklearn.md
  - Coming from R: from-r.md
  - Methods: methods.md
  - Simulations: simulations.md
  - Performance: performance.md
  - API reference: api.md
  - The C++ library: cpp.md
  - Contributing: contributing.md
markdown_extensions: [tables, fenced_code]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            show_root_heading: true
            show_root_full_path: false
            show_source: false
