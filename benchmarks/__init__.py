"""Speed against peers, each measured as a ratio in one run: ``python -m benchmarks``."""
