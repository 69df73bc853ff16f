# snakemake --profile profiles/slurm
# Add your site's values with: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
latency-wait: 60
