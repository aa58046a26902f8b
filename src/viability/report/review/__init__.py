"""The review, read from a stored run and put in words, for the terminal, the page and the document alike."""
