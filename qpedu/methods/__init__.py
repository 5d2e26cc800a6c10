"""The solvers: each method of `qpedu.textbook`, with what it takes to make it reliable.

A method has a file or a folder of its name, and a row in `registry.py`. `common/` holds what
several of them share, and `user/` runs a function of your own as if it were one of them.
"""
