"""The document: frozen models, edits, and files."""
