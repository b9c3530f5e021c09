"""What is done with a result before it is published: error bars, and making it add up."""
