"""Tables that are not a row for each point: grids, and sheets that are named after their samples."""
