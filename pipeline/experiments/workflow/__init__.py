"""The workflow file: what a sweep runs.

``model`` defines its keys, ``loading`` reads it and applies the options, and ``design`` expands
each key into a list and multiplies the lists into configurations.
"""
