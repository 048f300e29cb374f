"""From a workflow to runs, from runs to workers, and from workers to the results folder.

``sweeping`` does a whole sweep. ``workflow`` expands the user's file into ``configurations``, whose
runs each have an ``identity``. ``running`` hands the runs that the folder lacks to ``dispatch``,
as ``solve_work`` for the workers of one of the ``clusters``. ``replaying`` does the same for the
replays of stored plans, and ``forecast`` is the dry run.
"""
