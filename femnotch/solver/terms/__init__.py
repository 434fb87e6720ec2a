"""What adds force or stiffness beside the elements."""
