"""What every method passes through: entry checks, options, registries, results and threads."""
