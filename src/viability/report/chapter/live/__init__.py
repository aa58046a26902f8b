"""A document that people edit, whose generated parts are refreshed."""
