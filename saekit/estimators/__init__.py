"""The estimators, one family a file, and the ingredients they share."""
