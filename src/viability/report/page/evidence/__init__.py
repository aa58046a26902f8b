"""What the page shows of the evidence."""
