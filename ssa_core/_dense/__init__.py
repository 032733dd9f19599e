"""Small dense problems, always in double precision."""
