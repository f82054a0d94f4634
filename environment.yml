# conda env create -f environment.yml
# conda activate pvlib-local
# python -m publishing book
name: pvlib-local
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
