"""The deck job: its races, and the rows of its validation."""
