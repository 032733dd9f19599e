"""Recording and timing a run."""
