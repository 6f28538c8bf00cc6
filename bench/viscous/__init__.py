"""The checks of viscous flow in the wing job, a row for each claim."""
