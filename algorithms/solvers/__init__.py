"""Compiled kernels over float32 planes of shape (channels, rows, columns). Private."""
