"""What frames of one scene say about each other: where they lie, and how they change."""
