"""`lookahead`, and the forecast that it selects by."""
