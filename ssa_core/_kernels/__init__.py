"""The inner loops in NumPy. Each file has a namesake in `compiled` that holds their twins."""
