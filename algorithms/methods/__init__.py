"""One restoration method a file; each public file name is a key of `algorithms.METHODS`."""
