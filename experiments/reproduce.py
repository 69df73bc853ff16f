"""Where the `tv-reproduce` of an editable install of version 0.1.0 looks for its function."""

from experiments.workflow.reproduce import main

__all__ = ["main"]
