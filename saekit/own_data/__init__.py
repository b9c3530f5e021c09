"""One method applied to the user's own table, and what to tell them about it (lesson 14)."""
