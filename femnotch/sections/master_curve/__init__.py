"""[master_curve]: T0 by ASTM E1921, and a crack's toughness against temperature."""
