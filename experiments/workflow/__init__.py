"""The plan of a run, Snakemake's rules, and the commands that start them."""
