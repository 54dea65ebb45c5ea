"""The algebra of `trophic derive`. `command` is the way in."""
