"""A terminal and its plan as workbooks."""
