"""One impulse detector a file; each public file name is a key of `algorithms.DETECTORS`."""
