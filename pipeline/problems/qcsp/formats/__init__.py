"""Work lists, crane plans as tables, and the literature's files."""
