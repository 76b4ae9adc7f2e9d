"""Speed and memory. Run them with `make bench`, or some with `python -m benchmarks NAME...`."""
