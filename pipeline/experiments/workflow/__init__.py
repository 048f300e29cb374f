"""The workflow file: what a sweep runs.

``model`` defines its keys, ``loading`` reads it and applies the options, ``axes`` expands each key
into a list, and ``design`` multiplies the lists into configurations.
"""
