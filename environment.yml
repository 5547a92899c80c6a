# The same versions as `make setup`, for those who prefer conda:  conda env create -f environment.yml
name: cwbayes
channels:
  - conda-forge
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - -r requirements.lock
      - -e .
