"""Where and whether a model is solved: jobs, the cache, memory, a cluster."""
