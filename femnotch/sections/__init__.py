"""One folder for each section of a study: its keys, its run and its chapter."""
