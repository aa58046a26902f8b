"""A grid to a table: headers, orientation and known layouts."""
