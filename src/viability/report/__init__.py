"""A stored run to text, a page or an export. Computes no statistics. Private."""
