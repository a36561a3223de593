"""The basic reproduction number R0, and the disease-free state at which it is taken."""
