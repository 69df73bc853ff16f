"""Running a method on a noisy image, and scoring what it returns."""
