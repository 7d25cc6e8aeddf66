"""What SQL adds to the defaults: NULL, collations, UUIDs, and types that are settled before the table is read."""

import pytest

import restless_polars as rp

LINE = "CREATE TABLE line AS FROM (VALUES ('ann', 'bob', 1), ('bob', 'cat', 2)) AS t(src, dst, time)"


@pytest.fixture
def con(con):
    return con.execute(LINE)


def refuses(con, query, complaint, *values):
    with pytest.raises(rp.InputError, match=complaint):
        con.execute(query, values).fetchall()


@pytest.mark.parametrize("table", ["'e'", "restless.index('e')"])
def test_columns_go_by_their_names_and_give_their_types(con, table):
    con.execute("CREATE TABLE e AS SELECT *, time + 8.5 AS Arrival_Time, src = 'bob' AS DIRECTED FROM line")
    con.execute("CALL restless.create_index('e')")
    found = con.sql(f"SELECT vertex, arrival::VARCHAR FROM restless.reach({table}, 'bob', max_wait := 5)").fetchall()
    assert found == [("ann", "9.5"), ("cat", "10.5")]


@pytest.mark.parametrize(
    ("options", "arrivals", "shows_own_time"),
    [
        ("max_wait := 0", ["1", "2"], True),
        ("max_wait := 0, end_time := NULL", ["1"], False),
        ("max_wait := 0, arrival_time := 'end_time'", ["4"], False),
        ("max_wait := 9, arrival_time := 'time'", ["1", "2"], False),
        ("max_wait := 9, \"time\" := 'end_time'", ["4", "5"], False),
        ('"time" := NULL', [None, None], False),
    ],
)
def test_an_option_has_the_last_word(con, options, arrivals, shows_own_time):
    con.execute("CREATE TABLE e AS SELECT *, time + 3 AS end_time FROM line")
    found = con.sql(f"SELECT arrival::VARCHAR FROM restless.reach('e', 'ann', {options})").fetchall()
    assert [arrival for (arrival,) in found] == arrivals
    steps = con.sql(f"FROM restless.paths('e', 'ann', {options})")
    assert ("time_edge" in steps.columns) == (shows_own_time or 'time" := ' in options)


def test_a_bound_in_the_wrong_table(con):
    con.execute("CREATE TABLE s AS SELECT 'ann' AS source, 9 AS since")
    refuses(con, "FROM restless.reach('line', starts := 's', max_wait := 5)", "'since'.*rename it to 'leave_since'")


def test_a_tables_name_is_no_list_of_ids(con):
    refuses(con, "FROM restless.reach('line', 'ann', targets := 'exchanges', max_wait := 5)", "'exchanges'")


def test_null_lifts_no_limit_by_accident(con):
    refuses(con, "FROM restless.reach('line', sources := ?, max_wait := 5)", "`sources` is NULL", None)
    refuses(con, "FROM restless.origins('line', NULL, max_wait := 5)", "`targets` is NULL")
    refuses(con, "SELECT restless.reach_list(src, dst, time, NULL, max_wait := 5) FROM line", "`sources` is NULL")
    refuses(con, "FROM restless.reach('line', max_wait := (SELECT 5 WHERE false))", "`max_wait` is a NULL of type")
    for limit in ("max_hops", "since", "until", "max_duration", "time_limit"):
        refuses(con, f"FROM restless.reach('line', max_wait := 5, \"{limit}\" := NULL::INT)", f"`{limit}` is a NULL")
    refuses(con, "FROM restless.reach('line', max_wait := 5, starts := NULL::VARCHAR)", "`starts` is a NULL")
    refuses(con, "FROM (VALUES (1), (NULL)) t(w), restless.reach('line', max_wait := w)", "`max_wait` is a NULL")
    assert con.sql("SELECT count(*) FROM restless.reach('line', 'ann', max_wait := NULL)").fetchall() == [(2,)]


@pytest.mark.parametrize(("collation", "other"), [("NOCASE", "Bob"), ("NOACCENT", "böb")])
def test_ids_that_a_collation_takes_for_one(con, collation, other):
    con.execute(f"CREATE TABLE e(src VARCHAR COLLATE {collation}, dst VARCHAR COLLATE {collation}, time INT)")
    query = "SELECT count(*) FROM restless.reach('e', 'ann', max_wait := 5)"
    assert con.execute("INSERT INTO e FROM line").sql(query).fetchall() == [(2,)]
    con.execute(f"INSERT INTO e VALUES ('{other}', 'dan', 3)")
    refuses(con, query, "collation")
    refuses(con, "SELECT restless.reach_list(src, dst, time, max_wait := 5) FROM e", "collation")


def test_the_same_under_a_default_collation(con):
    con.execute("SET default_collation = 'nocase'; INSERT INTO line VALUES ('Bob', 'dan', 3)")
    refuses(con, "CALL restless.create_index('line')", "'Bob' and 'bob' are equal|'bob' and 'Bob' are equal")


@pytest.mark.parametrize("spelling", ["{}", "upper(replace({}, '-', ''))", "'{{' || {} || '}}'"])
def test_a_uuid_may_be_written_in_any_way_that_sql_takes(con, spelling):
    con.execute("CREATE TABLE e AS SELECT md5(src)::UUID AS src, md5(dst)::UUID AS dst, time FROM line")
    ann, bob = (spelling.format(f"md5('{name}')::UUID::VARCHAR") for name in ("ann", "bob"))
    query = f"SELECT count(*) FROM restless.reach('e', {ann}, terminal := {bob}, max_wait := 5)"
    assert con.sql(query).fetchall() == [(1,)]


@pytest.mark.parametrize(
    "note",
    ["i", "i::VARCHAR", "[i]", "to_months(i)", "if(i = 1, 'infinity', '2024-03-14')::DATE", "md5(i::TEXT)::UUID"],
)
def test_any_column_tells_rows_apart(con, note):
    con.execute(f"CREATE TABLE e AS SELECT *, {note} AS note FROM line, (VALUES (1), (2), (2)) t(i)")
    con.execute("ALTER TABLE e DROP i; CALL restless.create_index('e')")
    for table in ("'e'", "restless.index('e')"):
        query = f"SELECT max(chain) FROM restless.chains({table}, 'ann', targets := 'cat', max_wait := 5)"
        assert con.sql(query).fetchall() == [(4,)]


def test_open_contacts_and_far_ends(con):
    con.execute("CREATE TABLE e AS SELECT *, if(time = 1, NULL, 10**15)::BIGINT AS end_time FROM line")
    con.execute("CALL restless.create_index('e')")
    for table in ("'e'", "restless.index('e')"):
        call = f"restless.origins({table}, 'cat', max_wait := 0, \"until\" := last)"
        query = f"SELECT departure FROM (VALUES (7), (30)) t(last), {call} WHERE vertex = 'ann' ORDER BY 1"
        assert con.sql(query).fetchall() == [(7,), (30,)]
