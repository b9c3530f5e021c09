"""Speed and memory, each beside a baseline. Run `make bench`."""
