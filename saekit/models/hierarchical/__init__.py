"""The hierarchical composite: the default for means and amounts (lesson 9b)."""
