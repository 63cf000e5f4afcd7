site_name: robfitcongraph
theme: readthedocs
strict: true
validation:
  anchors: warn
  omitted_files: warn
exclude_docs: "*.py"
nav:
  - Overview: index.md
  - First results:
      - Your first network: start.md
      - From a file to a report: report.md
      - Testing a hypothesis: tutorial.md
      - A network study: study.md
  - Guides by kind of data:
      - Questionnaires and ordinal items: ordinal.md
      - Missing values: missing.md
      - Outliers and bad data: estimators.md
      - Covariates: covariates.md
      - Weights and clusters: designs.md
      - Diaries and time series: diaries.md
      - More variables than rows: wide.md
      - What works together: together.md
  - Reference:
      - What the warnings mean: warnings.md
      - Plots: plots.md
      - Inputs and limits: data.md
      - scikit-learn: sklearn.md
      - Coming from R: from-r.md
      - API reference: api.md
      - Methods: methods.md
      - Simulations: simulations.md
      - Performance: performance.md
  - For developers:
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
