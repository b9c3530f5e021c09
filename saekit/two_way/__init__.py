"""Each area borrows from the nation (lessons 2 to 5)."""
