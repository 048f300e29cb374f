"""Does many small items of work, such as runs or replays, on Dask workers and stores their rows.

On the client, ``dispatcher`` takes the caller's ``work``, has the ``backlog`` cut it into batches,
and submits each as one Dask task through ``workers``. On a worker that task is the ``supervisor``.
It passes the batch to a child process, the ``runner``, so that an item which crashes or hangs does
not take the worker with it.
"""
