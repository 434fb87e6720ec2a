"""[published]: another author's results, which the other sections show beside their own."""
