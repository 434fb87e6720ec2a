"""[locus]: the toughness of a notch over that of a crack, against the elastic stress at its root."""
