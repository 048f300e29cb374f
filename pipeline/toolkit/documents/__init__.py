"""Files as text and as data: read within limits, validated, and written whole."""
