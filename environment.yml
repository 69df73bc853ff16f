name: adaptive-tv
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - imagecodecs>=2026.3
  - matplotlib>=3.10
  - numba>=0.62
  - numpy>=2.1
  - pandas>=2.2
  - pillow>=12
  - pooch>=1.8
  - psutil>=5.9
  - pydantic>=2.11
  - pygments>=2.18
  - pywavelets>=1.8
  - pyyaml>=6
  - requests>=2.32
  - rich>=13.9
  - scikit-image>=0.25
  - scipy>=1.15
  - snakemake>=9.10
  - tifffile>=2026.3
  - pip
  - pip:
      - curvelets>=1.2
      - --editable .
