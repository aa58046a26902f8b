"""The one classifier of headers. Nothing else decides what a header says."""
