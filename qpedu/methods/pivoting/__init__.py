"""The two methods that pivot on a tableau: Dantzig–Wolfe, and Hashim's."""
