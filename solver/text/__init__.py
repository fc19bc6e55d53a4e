"""Numbers, units and tables as people type and paste them."""
