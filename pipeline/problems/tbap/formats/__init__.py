"""Call lists, and berth plans as tables and with dates."""
