"""A whole terminal: the berth problem, with each vessel's crane problem beneath it."""
