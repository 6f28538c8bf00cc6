"""The checks of the near-wall mesh, a row for each claim."""
