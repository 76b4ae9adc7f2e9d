"""The multi-period credit cycle: factor paths are sampled, and the pool's loss is found along each."""
