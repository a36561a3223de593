"""What both engines share as Mesa models, and the guard that refuses a run too large for memory."""
