"""The workflow file: what a sweep runs."""
