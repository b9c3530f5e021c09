"""Each area borrows from a fitted model. The default, `estimate`, is one (lessons 9 and 9b)."""
