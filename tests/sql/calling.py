"""Puts a question to a macro with the arguments that its Polars verb takes."""

import polars as pl


def ask_in_sql(con, verb, edges, options):
    con.register("edges", edges.to_arrow())
    parameters = {}
    for name, value in options.items():
        if isinstance(value, pl.DataFrame):
            con.register(f"{name}_frame", value.to_arrow())
            parameters["source_table" if name == "sources" else name] = f"{name}_frame"
        else:
            parameters[name] = value
    arguments = ", ".join(f'"{name}" := ${name}' for name in parameters)
    return con.sql(f"FROM restless.{verb}('edges', {arguments})", params=parameters).to_arrow_table()
