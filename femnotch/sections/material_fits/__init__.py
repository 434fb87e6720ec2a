"""What was fitted to the tests of each [materials.NAME]. It has no table of its own."""
