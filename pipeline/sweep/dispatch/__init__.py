"""Gets many small jobs done on Dask workers, and their rows into a results folder.

dispatcher → backlog → workers ⇒ supervisor (a Dask task) → runner (a process of its own)
"""
