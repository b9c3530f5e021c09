"""What goes into an estimator and what comes out, with the checks that guard both."""
