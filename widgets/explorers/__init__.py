"""The explorers, one a file."""
