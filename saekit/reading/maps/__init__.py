"""Maps in the formats that offices publish, and how one is joined to a table."""
