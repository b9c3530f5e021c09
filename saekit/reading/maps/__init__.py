"""Maps from files: boundaries or lists of neighbours, joined to the areas of a table."""
