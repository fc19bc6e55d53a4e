"""Code spectra and the N2 method."""
