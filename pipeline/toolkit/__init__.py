"""What problems and engines are built from. Nothing here knows a particular problem."""
