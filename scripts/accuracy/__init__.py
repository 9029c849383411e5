"""Measures centre lines against shapes whose truth is known."""
