"""What every estimator does before and after its formula, so that real data do no harm."""
