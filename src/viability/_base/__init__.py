"""What every room shares: the error, text, progress, paths, addresses and the tidy frames' schemas."""
