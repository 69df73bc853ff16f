"""docs/tutorial.md, followed as a reader would."""

import re
import subprocess

from workflows import code_blocks, offline_environment

from experiments.data.storage import read_csv


def test_the_tutorial_leads_from_a_noisy_file_to_a_ranking(tmp_path):
    printed = ""
    for language, code in code_blocks("tutorial.md"):
        if language == "sh":
            done = subprocess.run(
                ["sh", "-ec", code],
                cwd=tmp_path,
                env=offline_environment(tmp_path),
                capture_output=True,
                encoding="utf-8",
            )
            assert done.returncode == 0, done.stderr[-6000:]
            printed += done.stdout
        else:  # A file, which its first line names.
            (tmp_path / re.match(r"# (\S+)\n", code)[1]).write_text(code, "utf-8")

    for name in ("denoised.png", "panel.png", "figures/tutorial_panel.png"):
        assert (tmp_path / name).is_file()
    tables = tmp_path / "results/tables"
    assert (tables / "tutorial.md").is_file() and (tables / "tutorial_ranking.tex").is_file()
    rows = read_csv(tables / "tutorial_ranking.csv")
    ranked = [row["method"] for row in rows if row["metric"] == "psnr"]
    assert ranked[0] == "auto"
    assert set(ranked[1:]) == {"tv_sure", "mine width=0.7", "mine width=1.2"}
    assert "PSNR" in printed.splitlines()[0] and "| mine, width = 0.7 |" in printed
