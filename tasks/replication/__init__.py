"""Recompute the tables and applications of Horváth and Trapani, arXiv:2312.11710."""
