"""From a workflow to runs, from runs to workers, and from workers to the results folder."""
