"""One editor for each node of the model tree."""
