"""Speed and memory. Run `make bench`, or `python -m benchmarks NAME ...`."""
