site_name: gridsolar
site_description: Beam, diffuse and tilted-plane irradiation maps from gridded data
use_directory_urls: false  # so that the site also opens from disk
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]
validation:
  anchors: warn

theme:
  name: material
  font: false
  palette: {primary: deep orange}
  features: [content.code.copy, navigation.tabs, navigation.indexes, navigation.footer]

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
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
