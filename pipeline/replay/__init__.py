"""What becomes of a plan when times vary: samples in, actual starts and finishes out."""
