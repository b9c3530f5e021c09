"""The kit against the printed tables of its five sources."""
