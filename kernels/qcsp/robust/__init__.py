"""The search of ``vns-robust`` for cranes."""
