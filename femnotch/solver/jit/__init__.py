"""What compiled kernels need: the compiler, its cache, threads and small tensors."""
