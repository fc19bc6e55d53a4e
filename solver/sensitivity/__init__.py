"""Which variables a response depends on."""
