"""The other readings of the paper, and what its truncated solves do."""

from experiments.report.gains import gains_table
from experiments.report.outputs import Selection, Table

OUTPUTS = [
    gains_table(
        "li2012_ablation",
        "The adaptive method under other readings, and other methods, against ours.",
        "irm_adaptive",
        {
            "gray_levels": "Intensities on 0-255",
            "bare_lambda": "Eq. 9b has λ, not λ/2",
            "old_v": "Eq. 9a has v before its update",
            "many_steps": "1000 inner steps",
            "first_two": "The trend of the first two estimates",
        },
    ),
    Table(
        id="li2012_truncation",
        caption="The adaptive method from λ₀ = 0.67 against the steps of each solve. The paper "
        "takes 40, and reports λ₁ = 5.74.",
        build=lambda results: results.summary(
            {"chosen_lambda1": "λ1", "iterations": "iterations", "psnr": "psnr"}
        ),
        selections=[Selection("li2012_truncation")],
        sections=["image", "setting"],
        rows=["method"],
        columns=["metric"],
        names={"λ1": "λ₁"},
    ),
]
