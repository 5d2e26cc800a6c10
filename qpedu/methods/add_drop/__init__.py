"""Oh's add-drop method, which starts outside the region."""
