"""Image files, one format a module. Private."""
