"""Estimates that will trigger an action, after Longford, Policy-related small-area estimation."""
