"""The thesis of Rojas (2012), by topic."""

from experiments.report.outputs import Readings

TITLE = "Rojas 2012"
POSITION = 2
METHODS = {
    "the golden-section search with UPRE": Readings(
        "upre_golden_printed", "upre_golden", "proportional"
    ),
    "Algorithm 3": Readings("sairn_mixed_printed", "sairn_mixed", "laplace"),
}
GUESSED = (
    "which patches of Lena were used, a factor of 2 in λ, how DWMF was run, and most constants "
    "of the other detectors and of CAI and XIA, whose own papers we did not have."
)
