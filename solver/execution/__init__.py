"""The seam between models and methods."""
