# conda env create -f environment.yml, from the top of the checkout.
# The versions are pinned in requirements.txt alone, so the two cannot drift apart.
# `snakemake --sdm conda` uses a copy that holds them; see src/softiga_studies/conda.py.
name: softiga
channels:
  - conda-forge
dependencies:
  - python=3.11 # the one that CI tests; for the newest Python the pins may have no wheels
  - pip
  - pip:
      - -r requirements.txt
      - -e .
