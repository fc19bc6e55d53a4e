"""Analyses that vary a parameter of the project."""
