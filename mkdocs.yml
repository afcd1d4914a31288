site_name: Triworld
site_description: A reproducible benchmark harness for linear bandit algorithms
site_dir: target/site
strict: true
use_directory_urls: false
hooks: [.ci/site_links.py]
exclude_docs: tables.toml
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # so that no page asks another server for anything
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as on GitHub.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Start:
      - index.md
      - tutorial.md
  - Guide:
      - guide/benchmark.md
      - guide/python.md
      - guide/compiled.md
      - guide/rust.md
      - guide/experiments.md
      - guide/environments.md
      - guide/data.md
      - guide/worlds.md
      - guide/metrics.md
      - guide/identification.md
      - guide/tuning.md
      - guide/print.md
      - guide/long-studies.md
  - gallery.md
  - Findings:
      - findings/paper.md
      - findings/choosing.md
      - findings/identification.md
      - findings/validation.md
      - findings/thirty-papers.md
  - Reference:
      - reference/algorithms.md
      - reference/keys.md
      - reference/python.md
      - reference/commands.md
      - reference/outputs.md
      - reference/methodology.md
      - reference/suite.md
      - reference/performance.md
  - contributing.md
