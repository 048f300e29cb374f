"""From stored runs to tables, tests of significance, charts and the report."""
