"""Named problems and generators."""
