"""Many runs at once: what a study is, carrying it out, and what its results say."""
