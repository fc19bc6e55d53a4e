"""Structural models and their generators."""
