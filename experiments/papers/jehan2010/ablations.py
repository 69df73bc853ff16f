"""What each step of UBR-EDGE, and each departure from the print, is worth."""

from experiments.report.gains import gains_table

OUTPUTS = [
    gains_table(
        "jehan2010_ablation",
        "UBR-EDGE with a step left out or one departure undone, and other methods, against ours.",
        "ubr_edge",
        {
            "no_fill": "No fill",
            "no_ubr": "No weighted TV",
            "no_smoother": "No edge smoother",
            "median_everywhere": "The median replaces every pixel",
            "median_of_all": "The median includes impulses",
            "one_fill": "One fill",
            "diagonals": "The smoother has two diagonals",
            "clean_not_restored": "Clean pixels keep UBR's values",
            "variance": "The blur of the mask has variance 0.5",
        },
    ),
    gains_table(
        "jehan2010_parameters",
        "UBR's λ, weight and penalty, against plain UBR at λ = 1.5 and r = 20.",
        "ubr lam=1.5",
    ),
]
