"""The lessons of the Learn page: their text and their controls."""
