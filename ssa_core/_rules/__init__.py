"""Selection rules: which vectors a step projects against, and with which coefficients."""
