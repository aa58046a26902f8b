"""Surveys of one population, assessed as one unit; and the probability of each category of decline."""
