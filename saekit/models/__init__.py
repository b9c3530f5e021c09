"""Error bars, and the random-effects models that composites are compared with (lesson 9)."""
