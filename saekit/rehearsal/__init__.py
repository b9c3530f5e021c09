"""What each method would do in simulated countries like the user's (lesson 14)."""
