"""Other variables that say something of the one being estimated (lesson 8)."""
