"""What solvers are built from: the contract, budgets, sampling and the exact back ends."""
