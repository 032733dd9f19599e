"""The small computations behind the lessons of the Learn page."""
