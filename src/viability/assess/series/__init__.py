"""What is assessed: the panel, its units, windows and members, joined surveys, broods and harvest."""
