"""A terminal on real quays, and its plan, as workbooks."""
