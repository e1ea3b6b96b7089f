"""Results in memory and in HDF5, and what is read from them. Only `Result` is public."""
