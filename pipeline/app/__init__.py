"""Each job once, for every front end.

A job takes a validated request, whose files are paths or bytes, and returns its answer and its
notices as values. It prints nothing and installs no signal handler, so threads can share it.
"""
