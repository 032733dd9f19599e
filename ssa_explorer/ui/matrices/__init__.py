"""The parts of the Matrices page, and the upload controls that Explore shares."""
