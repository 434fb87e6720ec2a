"""One model, from its plan to its result."""
