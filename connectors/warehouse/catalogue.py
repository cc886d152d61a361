"""The warehouse's tables and views, each with its comments."""

import re
from pathlib import Path

from duckdb import DuckDBPyConnection

from connectors.glossary import COLUMNS
from connectors.store.tables import TABLES


def create_tables(database: DuckDBPyConnection) -> None:
    """Those of an earlier format get the columns that they lack."""
    database.execute("CREATE SCHEMA IF NOT EXISTS stored")
    database.execute("CREATE TABLE IF NOT EXISTS stored.latest (run_id VARCHAR)")
    for table, columns in TABLES.items():
        declared = ", ".join(f'"{name}" {COLUMNS[name].type}' for name in columns)
        database.execute(f'CREATE TABLE IF NOT EXISTS stored."{table}" ({declared})')
        for name in columns[len(database.table(f'stored."{table}"').columns) :]:
            database.execute(f'ALTER TABLE stored."{table}" ADD "{name}" {COLUMNS[name].type}')


def is_up_to_date(database: DuckDBPyConnection) -> bool:
    """Whether it has every table and column of today's format."""
    query = "SELECT table_name, column_name FROM duckdb_columns() WHERE schema_name = 'stored'"
    wanted = {(table, name) for table, columns in TABLES.items() for name in columns}
    return wanted <= set(database.sql(query).fetchall())


def create_views(database: DuckDBPyConnection) -> None:
    """Replacing a view drops its comments, so they are set again each time."""
    script = Path(__file__).with_name("views.sql").read_text("utf-8")
    database.execute(script)
    query = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE schema_name = 'main'"
    query += " AND database_name = current_database() GROUP BY ALL"
    columns_of, comments = dict(database.sql(query).fetchall()), []
    for statement in script.split(";\n"):
        if view := re.search(r"^CREATE OR REPLACE VIEW (\w+) AS", statement, re.MULTILINE):
            purpose, *of_columns = re.findall(r"^-- (.*)", statement, re.MULTILINE)
            meanings = dict(line.split(": ", 1) for line in of_columns)
            comments.append(f"COMMENT ON VIEW {view[1]} IS {literal(purpose)}")
            for column in columns_of[view[1]]:
                meaning = meanings.get(column) or COLUMNS[column].meaning
                comments.append(f'COMMENT ON COLUMN {view[1]}."{column}" IS {literal(meaning)}')
    database.execute(";".join(comments))


def literal(text: str) -> str:
    """For the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"
