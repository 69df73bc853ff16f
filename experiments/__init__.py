"""The reproduction workflow behind the Snakefile. Private: use its targets and config.yaml."""
