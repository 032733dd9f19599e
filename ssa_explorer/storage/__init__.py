"""The cache folder: writing to it safely, and keeping it within its cap."""
