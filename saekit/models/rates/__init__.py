"""A composite for rates, percentages and counts, whose estimates and limits stay in range."""
