"""Which areas lie near which: maps, and the rings of neighbours around each area."""
