"""Which columns are the ends and the times: the right ones, or a refusal that names the rivals."""

from datetime import date, datetime, time

import polars as pl
import pytest

import restless_polars as rp
from files.test_formats import parquet

NINE = datetime(2024, 3, 14, 9)
PAYSIM = (
    "step,type,amount,nameOrig,oldbalanceOrg,newbalanceOrig,nameDest,oldbalanceDest,newbalanceDest,isFraud,isFlagged\n"
    "1,PAYMENT,9.5,C12,17.0,7.5,M19,0.0,0.0,0,0\n2,TRANSFER,7.5,C13,7.5,0.0,C12,7.5,15.0,1,0\n"
)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("sender_id,receiver_id,time,target", "a,b,5,0"),
        ("sender,receiver_id,time,Target", "a,b,5,1"),
        ("source,payer_account,payee_account,time", "web,a,b,5"),
        ("from_farm,to_farm,t,target", "a,b,5,1"),
        ("from_id,from_name,to_id,to_name,time", "a,Ann,b,Bo,5"),
        ("From,From_Nametag,To,To_Nametag,Timestamp", "a,,b,Exchange,5"),
        ("source,vertex,hop,src,dst,time", "x,y,1,a,b,5"),
        ("account_from,account_to,timestep", "a,b,5"),
        ("Source IP,Source Port,Destination IP,Destination Port,Timestamp", "a,80,b,80,5"),
        ("SENDER_ACCOUNT_ID,RECEIVER_ACCOUNT_ID,TX_TYPE,TIMESTAMP,IS_FRAUD", "a,b,WIRE,5,False"),
        ("Sender_account,Receiver_account,Sender_bank_location,Receiver_bank_location,t", "a,b,UK,UAE,5"),
        ("from,to,from_account_type,to_account_type,t", "a,b,giro,giro,5"),
        ("from,Name,to,Name,t", "a,Ann,b,Bo,5"),
        ("debtor_iban,creditor_iban,debtor_name,creditor_name,t", "a,b,Ann,Bo,5"),
        ("originator,beneficiary,t,date_of_birth", "a,b,5,1990-01-31"),
        ("source,target,t,feature_1,feature_2", "a,b,5,0,1"),
        ("caller_id,receiver_id,t,duration", "a,b,5,00:03:20"),
    ],
)
def test_the_ends_that_belong_together_are_taken(read, header, row):
    assert read(f"{header}\n{row}\n").row(0)[:3] == ("a", "b", 5)


def test_a_small_graph_may_have_the_vertices_0_and_1(read):
    assert read("sender_id,receiver_id,t,source,x\n1,0,1,web,2\n").row(0)[:2] == (1, 0)
    assert read("source,target,t\n5,0,1\n6,1,2\n")["dst"].to_list() == [0, 1]


def test_paysim(read):
    assert read(PAYSIM).select("src", "dst", "time").rows() == [("C12", "M19", 1), ("C13", "C12", 2)]
    assert read(PAYSIM, src=4, dst=7, time=1).equals(read(PAYSIM))
    with pytest.raises(rp.InputError, match=r"'step' and 'type', but the ids seem to be in .'nameOrig', 'nameDest'"):
        read(PAYSIM, src=1, dst=2, time=11)


@pytest.mark.parametrize(
    "content", [PAYSIM.partition("\n")[2], "n,kind,who,whom,flag\n1,x,a,b,0\n2,x,b,c,1\n", "1 2 3\n4 5 6\n"]
)
def test_a_message_suggests_no_positions_without_a_reason(read, content):
    with pytest.raises(rp.InputError, match=r"by position from 1\. The columns"):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("sender,merchant,time,target\na,b,1,0\nb,c,2,1\n", {}, "'target' looks like a label"),
        ("customer,merchant,time,target\na,b,1,0\nb,c,2,1\n", {"src": "customer"}, "'target' looks like a label"),
        ("source,receiver_id,time,target\na,b,1,0\nb,c,2,1\n", {}, "'target' looks like a label"),
        ("user1,user2,time,source,target\na,b,1,web,0\n", {}, "'target' looks like a label"),
        ("from,to,sender_id,receiver_id,t\nRome,Oslo,a,b,1\n", {}, "could be 'from' or 'sender_id'"),
        ("t,from,to,debit_iban,credit_iban\n1,A,B,x,y\n", {}, "src='debit_iban', dst='credit_iban'"),
        ("from,to,Booking Date,Value Date,Time\na,b,2024-03-14,2024-03-15,09:00\n", {}, r"\['Booking Date', 'Time'\]"),
        (
            "from,to,Trade Date,Time\na,b,2024-03-14,900\nb,c,2024-09-30,904\n",
            {},
            "may be the clock of the day in 'Trade Date'",
        ),
        ("from,to,Txn Date,Time\na,b,14 Mar,09:00\nb,c,15 Mar,09:04\n", {}, "line 2, column 'Txn Date'"),
        ("from,to,Txn Date,Time\na,b,2024-03-14,09:00\nb,c,NA,09:04\n", {}, "line 3, column 'Txn Date'"),
        ("from,to,day,time\na,b,1,09:00\nb,c,2,09:04\n", {}, "column 'day': '1 09:00'"),
        ("from,to,sent_at,read_at\na,b,2024-03-14 09:00:10,2024-03-14 09:00:30\n", {}, "'sent_at' or 'read_at'"),
        ("from,to,date\na,b,31012024\n", {}, "time_format='%d%m%Y'"),
        ("from,to,date\na,b,240131\n", {}, "a date without marks"),
        ("from,to,date\na,b,20240131\nb,c,20240231\n", {}, "a date without marks"),
        ("from,to,date\na,b,45365\n", {}, "time_unit='excel'.*time_unit='ticks'"),
        ("from,to,time\na,b,45365.375\n", {}, "time_unit='excel'"),
        ("6,2,4,1289241911.7\n6,5,-2,1289241941.5\n", {"src": 1, "dst": 2, "time": 3}, "pass time=4"),
    ],
)
def test_what_is_in_doubt_is_refused(read, content, options, message):
    with pytest.raises(rp.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("header", "row", "options", "expected"),
    [
        ("Transaction Date,Time", "2024-03-14,09:00", {}, NINE),
        ("Date,Call Time", "14/03/2024,9:00 AM", {}, NINE),
        ("Day,Time", "2024-03-14,09:00", {}, NINE),
        ("Date,Hour", "20240314,09:00", {}, NINE),
        ("date,time", "2024-03-14 00:00:00,09:00:00", {}, NINE),
        ("Start Date,Start Time,Billing Date", "2024-03-14,09:00,2024-04-01", {}, NINE),
        ("Date,Hour", "2024-03-14,9", {}, NINE),
        ("Birth Date,Time", "1990-03-14,09:00", {}, time(9)),
        ("Date,Duration", "2024-03-14,09:00", {}, NINE.date()),
        ("Date,Time", "2024-03-14,09:00", {"time": "Date"}, NINE.date()),
        ("Date,Time", "03/04/2024,09:00", {"time_format": "%m/%d/%Y %H:%M"}, datetime(2024, 3, 4, 9)),
        ("Booked,Valued,Clock", "2024-03-14,2024-03-15,09:00", {"time": ["Booked", "Clock"]}, NINE),
        ("y,m,d", "2024,3,14", {"time": ["y", "m", "d"]}, NINE.date()),
        ("UnixTimestamp,DateTime (UTC)", "1710406800,2024-03-14 09:00:00", {}, NINE),
        ("UnixTimestamp,DateTime (UTC)", "1710406800,2024-03-14 09:00:00", {"time_unit": "s"}, NINE),
        ("timestamp,datetime", "1710406800250,2024-03-14 09:00:00", {}, NINE.replace(microsecond=250_000)),
        ("date,timestamp", "2024-03-14,1710406800", {}, NINE),
        ("date,block_time", "2024-03-14,2024-03-14 09:00", {}, NINE),
        ("date,export_time", "2024-03-14,2024-06-01 09:00", {}, NINE.date()),
        ("date", "20240314", {}, NINE.date()),
        ("t", "20240314090000", {}, NINE),
        ("t", "20240314", {"time_unit": "ticks"}, 20240314),
        ("t", "20249999", {}, 20249999),
        ("date", "45365", {"time_unit": "excel"}, NINE.date()),
        ("date", "45365.375", {"time_unit": "excel"}, NINE),
        ("date", "3", {}, 3),
    ],
)
def test_the_time_is_all_that_the_file_says_of_it(read, header, row, options, expected):
    found = read(f"from,to,{header}\na,b,{row}\n", **options)["time"].item()
    assert (found, type(found)) == (expected, type(expected))


def test_a_clock_that_is_named_gets_its_days(read):
    edges = read("from,to,Date,Time\na,b,2024-03-14,09:00\nb,c,2024-09-30,09:04\n", time="Time")
    assert edges["time"].to_list() == [NINE, datetime(2024, 9, 30, 9, 4)]


def test_typed_days_and_clocks(read):
    for day in (NINE.date(), datetime(2024, 3, 14), 20240314):
        frame = pl.DataFrame({"from": "a", "to": "b", "Trade Date": day, "Time": time(9, 0, 0, 500)})
        assert read(parquet(frame))["time"].item() == NINE.replace(microsecond=500)


@pytest.mark.parametrize(
    ("header", "row", "end"),
    [
        ("time,end_time", "2024-03-14 09:00,14.03.2024 10:00", NINE.replace(hour=10)),
        ("Start Time,End Time", "2024-03-14 09:00,2024-03-15", date(2024, 3, 15)),
        ("Date,Start Time,End Time", "2024-03-14,09:00,10:00", NINE.replace(hour=10)),
        ("Start Date,Start Time,End Date,End Time", "2024-03-14,09:00,2024-03-15,08:00", datetime(2024, 3, 15, 8)),
        ("Date,Start Time,End Time", "2024-03-14,09:00,08:00", datetime(2024, 3, 15, 8)),
        ("time,end_time", "2024-03-14 09:00,", None),
    ],
)
def test_an_end_that_says_what_it_is(read, header, row, end):
    found = read(f"from,to,{header}\na,b,{row}\n").select("time", "end_time").row(0)
    assert (found, type(found[1])) == ((NINE, end), type(end))


@pytest.mark.parametrize("mark", ["", "NA", "null", "ongoing", "Inf", "NaT"])
def test_a_contact_that_has_not_ended(read, mark):
    assert read(f"i,j,t,stop\n1,2,0,3\n2,3,2,{mark}\n", end_time="stop")["end_time"].to_list() == [3, None]
    dated = f"i,j,t,end_time\n1,2,2024-03-14,2024-03-15\n2,3,2024-03-14,{mark}\n"
    assert read(dated, drop_incomplete=True)["end_time"].to_list() == [date(2024, 3, 15), None]


def test_a_spreadsheets_error_is_no_open_end(read):
    with pytest.raises(rp.InputError, match="line 3, column 'end_time': '#REF!'"):
        read("i,j,t,end_time\n1,2,0,3\n2,3,2,#REF!\n")


def test_a_date_among_ends_with_clocks_lasts_all_day(read):
    edges = read("i,j,t,end_time\n1,2,2024-03-14 08:00,2024-03-14 09:00\n2,3,2024-03-14 09:00,2024-03-14\n")
    assert edges["end_time"].to_list() == [NINE, datetime(2024, 3, 14, 23, 59, 59, 999_999)]


def test_a_column_that_says_what_it_is_can_be_switched_off(read):
    content = "src,dst,time,arrival_time,trip\na,b,1,late,1.10\nb,c,2,4,NA\n"
    with pytest.raises(rp.InputError, match="line 2, column 'arrival_time'"):
        read(content)
    assert read(content, arrival_time=False).rows() == [("a", "b", 1, "late", "1.10"), ("b", "c", 2, "4", None)]


@pytest.mark.parametrize("clocks", [("090000", "090004"), ("0900", "904")])
def test_a_clock_without_colons_is_not_parted_from_its_day(read, clocks):
    content = "from,to,TXN_DT,TXN_TIME\na,b,2024-03-14,{}\nb,c,2024-09-14,{}\n".format(*clocks)
    with pytest.raises(rp.InputError, match=r"pass time=\['TXN_DT', 'TXN_TIME'\]"):
        read(content)
    times = read(content, time=["TXN_DT", "TXN_TIME"])["time"]
    assert (times[0], times[1].month, times[1].minute + times[1].second) == (datetime(2024, 3, 14, 9), 9, 4)


def test_a_day_in_three_columns_or_by_its_name(read):
    times = read("from,to,year,month,day,time\na,b,2024,1,5,09:00\nb,c,2024,9,5,09:04\n")["time"]
    assert times.to_list() == [datetime(2024, 1, 5, 9), datetime(2024, 9, 5, 9, 4)]
    with pytest.raises(rp.InputError, match="Mon"):
        read("from,to,weekday,time\na,b,Mon,09:00\nb,c,Fri,09:04\n")


def test_a_label_is_no_end_beside_a_column_called_source(read):
    with pytest.raises(rp.InputError, match="looks like a label"):
        read("customer,merchant,source,time,target\n11,22,web,1,0\n22,33,app,2,1\n")


def test_a_caller_who_withholds_the_number_links_nobody(read):
    with pytest.raises(rp.InputError, match="null_values='Withheld'"):
        read("caller,callee,time\n+4911,Withheld,1\nWithheld,+4922,2\n")
