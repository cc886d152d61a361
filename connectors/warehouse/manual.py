"""Prints docs/views.md from the comments that a warehouse itself carries."""

import sys

import duckdb

from connectors.warehouse.catalogue import create_tables, create_views

HEADER = """\
# Warehouse views

`make docs` writes this page from the warehouse's own comments, which are in
`connectors/warehouse/views.sql` and `connectors/glossary.py`. [Queries](warehouse.md) shows the
views in use.
"""
_VIEWS = "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal ORDER BY view_oid"
_COLUMNS = """
    SELECT column_name, data_type, comment FROM duckdb_columns()
    WHERE schema_name = 'main' AND table_name = ? ORDER BY column_index
"""


def manual() -> str:
    with duckdb.connect() as database:
        create_tables(database)
        create_views(database)
        views = database.execute(_VIEWS).fetchall()
        lines = [HEADER, "| View | Holds |", "| --- | --- |"]
        lines += (f"| [`{view}`](#{view}) | {purpose} |" for view, purpose in views)
        for view, _ in views:
            lines += ("", f"## {view}", "", "| Column | Type | Meaning |", "| --- | --- | --- |")
            columns = database.execute(_COLUMNS, [view]).fetchall()
            lines += (f"| `{name}` | {kind} | {meaning} |" for name, kind, meaning in columns)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.write(manual())
