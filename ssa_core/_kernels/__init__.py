"""All work on vectors of length N."""
