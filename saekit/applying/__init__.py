"""Putting the estimators to work on the user's own areas."""
