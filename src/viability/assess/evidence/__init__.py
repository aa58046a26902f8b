"""The evidence behind the review: every other method and window."""
