# Zensical's settings. pages.py adds the notebooks, the examples and the reference to nav.
site_name: qudit_qec
docs_dir: pages
site_dir: site
use_directory_urls: false
extra_css: [style.css]

nav:
  - Start: index.md
  - How do I…: docs/recipes.md
  - The course:
      - About the course: docs/course.md
  - Guide:
      - Conventions: docs/conventions.md
      - Codes: docs/codes.md
      - Files: docs/files.md
      - Verify: docs/verify.md
      - Decoders: docs/decoders.md
      - Noise and fidelity: docs/noise.md
      - Sweeps: docs/sweeps.md
      - Words and gates: docs/gates.md
      - Codes without a stabilizer: docs/words.md
      - Circuits and other packages: docs/circuits.md
      - Command line: docs/command-line.md
  - Examples: []
  - Reference:
      - All names: docs/api.md
  - Background:
      - The paper: docs/paper.md
      - Methods and proofs: docs/methods.md
      - File formats: docs/formats.md
      - Performance: docs/performance.md
      - Architecture: docs/architecture.md

theme:
  font: false
  features: [content.code.copy, navigation.footer, navigation.top, search.highlight]

markdown_extensions:
  - attr_list
  - md_in_html
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences
  - manual.formulas

plugins:
  search: {}
  mkdocstrings:
    handlers:
      python:
        options:
          docstring_section_style: list
          docstring_options: { warn_missing_types: false }
          # The private members, and the internal ones that docs/architecture.md lists.
          filters: ["!^_", "!^(tableau|distances|raw|space|tables|roots)$"]
          inherited_members: true
          members_order: source
          merge_init_into_class: true
          separate_signature: true
          show_bases: false
          show_root_full_path: false
          show_root_heading: true
          show_signature_annotations: true
          show_source: false
