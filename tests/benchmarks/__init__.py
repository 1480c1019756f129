"""Speed and memory. Run with `make bench`; no test is ever timed."""
