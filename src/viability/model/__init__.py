"""The review's ideas, each declared once for the code that computes it and the code that shows it."""
