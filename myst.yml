# Build with `make book`, which executes the chapters first. See chapters/contributing.md.
version: 1
project:
  title: Diode Parameters of Solar Cells
  description: >-
    An executable textbook on extracting a solar cell's diode parameters from its
    current-voltage curves.
  authors:
    - name: {literal: The pvlib_local contributors}
  license: {content: CC-BY-4.0, code: BSD-3-Clause}
  bibliography: [references.bib]
  toc:
    - file: chapters/index.md
    - title: Foundations
      children:
        - file: chapters/diode-equation.md
        - file: chapters/fitting-a-curve.md
    - title: Five papers
      children:
        - file: chapters/mialhe.md
        - file: chapters/hruska.md
        - file: chapters/bayhan.md
        - file: chapters/jarray.md
        - file: chapters/el-tayyan.md
        - file: chapters/scorecard.md
    - title: In practice
      children:
        - file: chapters/which-method.md
        - file: chapters/how-sure.md
        - file: chapters/your-own-cell.md
        - file: chapters/case-study.md
    - title: Reference
      children:
        - file: chapters/notation.md
        - file: chapters/glossary.md
        - file: chapters/bibliography.md
        - file: chapters/command-line.md
        - file: chapters/api.md
        - file: chapters/input-files.md
        - file: chapters/results.md
        - file: chapters/benchmarks.md
        - file: chapters/contributing.md
site:
  title: Diode Parameters of Solar Cells
  template: publishing/theme
  options:
    logo_text: Diode Parameters of Solar Cells
