"""Workbooks as pages of text. Each format gives the same text for the same cells."""
