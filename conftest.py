"""Doctests import every module of povlib, and two of those need torch."""

from importlib.util import find_spec

if find_spec("torch") is None:
    collect_ignore = ["povlib/learners/paper/model.py", "povlib/learners/paper/networks.py"]
