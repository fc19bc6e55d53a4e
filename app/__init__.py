"""The window and the command line. No mathematics."""
