"""[scaling]: the toughness in each model that matches a given one in another, and toughness against T-stress."""
