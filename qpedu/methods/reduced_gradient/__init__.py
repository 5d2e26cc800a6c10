"""Tůma's reduced-gradient method."""
