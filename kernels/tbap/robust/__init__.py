"""The search of ``vns-robust`` for berths."""
