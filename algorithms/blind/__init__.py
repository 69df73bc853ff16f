"""What `auto` and `nl_bayes` share: the scales, the two engines, and the way through them."""
