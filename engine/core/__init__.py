"""What every layer uses: errors, limits, threads, progress, records, estimates and the cache."""
