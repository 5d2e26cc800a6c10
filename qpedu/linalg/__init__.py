"""Factorizations and their updates. The methods get their speed from here."""
