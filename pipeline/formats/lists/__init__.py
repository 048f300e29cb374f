"""What planners keep in spreadsheets: work lists, call lists, and whole terminals."""
