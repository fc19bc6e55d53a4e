"""Cheap stand-ins for a model. Each is an evaluator, and its weights are plain arrays."""
