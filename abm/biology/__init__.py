"""What is true of hosts, vectors and virus on either engine."""
