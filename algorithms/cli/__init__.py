"""The `tv-denoise` command. Private."""
