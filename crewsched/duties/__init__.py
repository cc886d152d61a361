"""The search for duties.

`rules/` states each family of rules for it, and `parameters`, `problem` and `label` put those
together. The four solvers' packages see the rules only through these, and name none of them.
"""
