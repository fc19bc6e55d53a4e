"""Structural solvers, each an evaluator."""
