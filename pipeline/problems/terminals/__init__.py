"""What a whole terminal is: a berth problem, with each vessel's crane problem beneath it.

Its files and its checkers are here. ``pipeline.terminal`` plans it.
"""
