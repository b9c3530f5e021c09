"""Sharing out a sample among areas, after Costa, Satorra and Ventura (2004) (lesson 12)."""
