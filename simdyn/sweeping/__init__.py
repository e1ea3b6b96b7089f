"""Many runs of one scenario over a grid of parameters, as one table."""
