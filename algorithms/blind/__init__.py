"""What `auto` and `nl_bayes` share: finding impulses, evening out noise, the patch passes."""
