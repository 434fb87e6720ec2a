"""[calibration]: m and σu from tests, and the failure probabilities that follow."""
