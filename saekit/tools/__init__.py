"""The tools around the subject. Nothing in the subject imports them."""
