"""What a basis is built for. Each task follows a factorisation as it grows."""
