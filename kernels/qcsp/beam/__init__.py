"""A beam search for a plan that meets a target makespan. Each level gives one crane its tasks."""
