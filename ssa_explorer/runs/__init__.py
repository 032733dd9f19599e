"""What a run is, its link, where it computes and where its results are kept."""
