"""The SuiteSparse Matrix Collection: its catalogue, searches and downloads."""
