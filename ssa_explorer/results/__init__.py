"""What has come of a run: its state, its stored results, summaries and exports."""
