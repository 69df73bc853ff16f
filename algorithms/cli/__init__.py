"""The `tv-denoise` command and image files: the only part that touches the disk. Private."""
