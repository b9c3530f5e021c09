"""Populations with a known truth, surveys drawn from them, and studies of estimators."""
