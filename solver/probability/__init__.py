"""Distributions, their correlation, and sampling designs."""
