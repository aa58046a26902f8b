"""What the page shows of the review."""
