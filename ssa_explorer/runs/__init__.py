"""What a run is: its settings, link, inputs and cost."""
