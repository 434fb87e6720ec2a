"""The sparse factor of the stiffness."""
