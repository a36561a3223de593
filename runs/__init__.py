"""What people run: the command line and the functions behind it."""
