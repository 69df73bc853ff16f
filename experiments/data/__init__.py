"""Clean and noisy images: where they come from, and how they are stored."""
