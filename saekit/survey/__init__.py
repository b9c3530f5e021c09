"""Estimators that start from unit records and their weights, after Čiginas (2023)."""
