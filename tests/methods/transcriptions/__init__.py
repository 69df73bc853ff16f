"""The papers' equations in float64, with dense matrices and nothing from `algorithms`.

The names are the papers' symbols. "Erratum" marks where the printed form cannot run or is
contradicted by its paper, and "Choice" what a paper leaves open or docs/ lists as a departure.
"""
