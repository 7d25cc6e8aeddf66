"""The examples that `--help` shows. The tests run each one."""

from restless_polars._verbs.catalog import VERBS

SET_UP = r"printf 'from,to,time\nann,bob,1\nbob,cat,3\ncat,dan,9\ndan,ann,12\n' > contacts.csv"

EXAMPLES = {
    "restless": [
        "restless reach contacts.csv --source ann --max-wait 2",
        "restless paths contacts.csv --source ann --target dan --max-wait 6 --output chain.parquet",
        "restless sql \"FROM restless.reach('c', max_wait := 2)\" --edges c=contacts.csv",
    ],
    **{name: list(verb.shell_examples) for name, verb in VERBS.items()},
    "sql": [
        "restless sql \"FROM restless.reach('c', sources := ['ann'], max_wait := 2)\" --edges c=contacts.csv",
        'restless sql "CREATE OR REPLACE TABLE contacts AS FROM c" --edges c=contacts.csv --database ward.duckdb',
        "restless sql \"FROM restless.reach('contacts', max_wait := 2)\" --database ward.duckdb",
    ],
    "extension": ["restless extension"],
}


def examples_of(command: str) -> str:
    return "\n".join(["\b", "Examples:", *(f"  {line}" for line in (SET_UP, *EXAMPLES[command]))])
