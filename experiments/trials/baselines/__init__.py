"""What studies run besides `algorithms.METHODS`: peers, oracles and probes. One a file."""
