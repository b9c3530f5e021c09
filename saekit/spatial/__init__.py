"""Each area borrows from the rings of neighbours around it (lessons 6 to 8)."""
