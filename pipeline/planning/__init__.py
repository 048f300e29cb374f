"""One run of any solver on any problem: find it, call it, and check its plan."""
