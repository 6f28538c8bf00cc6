"""The car job: its races, and the rows of its validation."""
