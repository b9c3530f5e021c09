"""Auxiliary variables, or covariates: lining them up with the areas, and regressing on them."""
