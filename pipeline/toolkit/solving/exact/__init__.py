"""What ``milp`` and ``cpsat`` share. They use no kernel, which makes them a check on ``vns``."""
