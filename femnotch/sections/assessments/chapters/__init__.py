"""The page's chapters on assessments."""
