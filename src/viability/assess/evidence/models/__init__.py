"""Models beyond one trend: recruitment, the joint model, groups, the Red List fit and rapid status."""
