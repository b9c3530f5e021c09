"""A composite that allows for all that was estimated, and its intervals (lesson 9b)."""
