"""The errors that a user is meant to read."""


class ViabilityError(Exception):
    """A refusal. Its message names the place, the cause and the remedy."""
