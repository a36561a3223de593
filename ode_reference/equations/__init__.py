"""What is found out about a model's `equations` by reading and running them."""
