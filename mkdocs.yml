site_name: gridsolar
site_description: Beam, diffuse and tilted-plane irradiation maps from gridded data
use_directory_urls: false  # so that the site also opens from disk
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]
validation:
  omitted_files: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: {primary: deep orange}
  features: [content.code.copy, navigation.tabs, navigation.sections, navigation.indexes, navigation.footer]

extra_css: [site.css]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            line_length: 110
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - index.md
  - Tutorials:
      - tutorials/atlas.md
      - tutorials/ensemble.md
      - tutorials/batch.md
      - atlite.md
  - Guides:
      - Basics: [running.md, inputs.md, tables.md, periods.md, planes.md, separation.md, scale.md]
      - Atlases and PV: [atlas.md, merge.md, terrain.md, pv.md, regions.md]
      - Climate: [statistics.md, climate.md, synthetic.md]
      - Checking: [validation.md, quality.md]
      - Other quantities: [clearsky.md, cloud.md, spectra.md, longwave.md, daylight.md, thresholds.md]
  - Reference:
      - commands.md
      - api.md
      - products.md
      - models.md
      - methods.md
      - departures.md
      - compatibility.md
      - architecture.md
