"""Reading the files that users bring, whatever they are called."""
