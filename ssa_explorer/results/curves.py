"""The curves of a `Trace`, which have one value a step. Pages, JSON and CSV hold all of them."""

# Fields. These are the names in stored results, so a new one must be optional there.
STORED = ("cond", "cond_estimate", "residual", "residual_estimate", "updates")
# Properties. They are computed from the fields, so earlier results have a new one too.
DERIVED = ("new_share",)

CURVES = (*STORED, *DERIVED)
