"""What every package shares: the error, text, progress, paths, addresses and the tidy frames' schemas."""
