"""Fixed patterns that the user names, as one model of an image plus a pattern.

The pattern p minimises ``Σ ρ(D(f − p))`` plus a Gaussian prior, where D takes differences between
nearby pixels and ρ is Student's, after Fehrenbach, Weiss and Lorenzo (2012), "Variational
algorithms to remove stationary noise". Each name only chooses the functions that p is a sum of.
"""
