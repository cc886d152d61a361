"""Editing a published plan by hand.

A `Draft` is plain data. A `Verdict` is a draft as the judge sees it. Every move, and every search,
gives a `Change` to a draft, and a `History` holds those to undo and redo.
"""
