"""The Arnoldi process: its options, its factorisation and its step."""
