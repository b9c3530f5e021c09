"""Estimators ranked side by side on real populations."""
