"""What becomes of a berth plan when arrivals vary."""
