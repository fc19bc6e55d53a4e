"""Drawings, plots and result pages."""
