"""Confidence intervals of paired differences."""

import pandas as pd


def half_interval(differences: pd.Series, over: str = "image") -> float:
    """Return half the 95 % t-interval of the mean.

    Cases of one image are not independent, so they are averaged first.
    """
    from scipy.special import stdtrit  # Student's quantile; scipy.stats takes a second to load.

    means = differences.groupby(over).mean()
    return float(stdtrit(len(means) - 1, 0.975) * means.sem())
