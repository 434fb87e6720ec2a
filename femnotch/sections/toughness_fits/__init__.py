"""[toughness_fits.NAME]: toughness against notch radius or T-stress."""
