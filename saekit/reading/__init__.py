"""Tables and maps from files, as people really save them."""
