"""Amounts, ids and starts from files, and the flags that use them."""

import io
from decimal import Decimal
from pathlib import Path

import pytest

import restless_polars as rp
from files.test_command import output_of


def amounts(*cells, **options):
    text = "from;to;time;Value\n" + "".join(f"a;b;1;{cell}\n" for cell in cells)
    return rp.read_edges(io.StringIO(text), amount="value", **options)["Value"].to_list()


def test_amounts_are_read_with_every_digit():
    assert amounts("49000000000000000006", "007") == [49000000000000000006, 7]
    assert amounts(str(2**128 - 1), "", drop_incomplete=True) == [2**128 - 1]
    assert amounts("1.250,50", "0,1") == [Decimal("1250.5"), Decimal("0.1")]
    assert amounts("0.000000000000000001", "1.5e3", "2E-2") == [Decimal("1e-18"), 1500, Decimal("0.02")]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("$1,200.00", "$95.50"), ["1200", "95.5"]),
        (("$1,200", "$950"), ["1200", "950"]),
        (("1.200,50 €", "0", "7 €"), ["1200.5", "0", "7"]),
        (("100 TRX", "0.000001 TRX"), ["100", "0.000001"]),
        (("CHF 1'200.50", "CHF 3"), ["1200.5", "3"]),
        (("R$ 1.200,50", "R$ 3"), ["1200.5", "3"]),
        (("5 USDC.e", "1e3 USDC.e"), ["5", "1000"]),
    ],
)
def test_one_unit_on_all_amounts_is_passed_over(read, cells, expected):
    assert amounts(*cells) == list(map(Decimal, expected))
    if "USDC.e" not in cells[0]:
        unnamed = read("from;to;time;Value\n" + "".join(f"a;b;1;{cell}\n" for cell in cells))
        assert unnamed["Value"].to_list() == list(map(Decimal, expected))


def test_units_may_differ_if_a_column_has_them(read):
    edges = read("from,to,t,amount,token\na,b,1,5 TRX,TRX\nb,c,2,4 USDT,USDT\n", amount="amount")
    assert edges["amount"].to_list() == [5, 4]
    assert read("from,to,t,value\na,b,1,v1\n")["value"].to_list() == ["v1"]


def test_amounts_by_position_and_in_json():
    assert rp.read_edges(io.StringIO("1 2 3 0.10\n"), src=1, dst=2, time=3, amount=4).row(0)[3] == Decimal("0.1")
    rows = '{"src": 1, "dst": 2, "time": 3, "amount": 55}\n{"src": 1, "dst": 2, "time": 3, "amount": %s}\n'
    assert rp.read_edges(io.StringIO(rows % "0.1"), amount="amount")["amount"].to_list() == [55, Decimal("0.1")]
    with pytest.raises(rp.InputError, match="write the amounts as text"):
        rp.read_edges(io.StringIO(rows % "100000000000000000001.5"), amount="amount")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("1", "ten"), "line 3, column 'Value': 'ten' is not a number"),
        (("100 TRX", "5 USDT", "3 TRX"), "the input: line 3, column 'Value': '5 USDT' has another unit"),
        (("900", "1.2k"), "line 3.*another unit"),
        (("0xff",), "line 2.*not a number"),
        (("1", ""), "line 3 has no value in column 'Value'"),
        (("1", "-2"), "line 3, column 'Value': '-2' is negative"),
        (("$1.00", "($2.00)"), "line 3.*is negative"),
        (("1.5", "inf"), "'inf' is no finite amount"),
        (("1e30", "0.0000000001"), "'1e30' cannot be held exactly"),
    ],
)
def test_what_cannot_be_read_exactly_is_refused(cells, message):
    with pytest.raises(rp.InputError, match=message):
        amounts(*cells)


def test_the_command_follows_alerts_exactly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ledger.csv").write_text(
        "Ref,from,to,date,Value,Coin,Bank\n"
        "07,a,b,2025-01-01,1.00,EUR,x\n08,b,c,2025-01-02,0.55,EUR,x\n09,b,d,2025-01-02,0.54,EUR,x\n"
        "10,b,e,2025-01-02,0.99,EUR,y\n11,c,a,2025-01-03,0.50,EUR,x\n"
    )
    Path("alerts.csv").write_text("start,edge,source,arrive_by\nfirst,07,,\nearly,,a,2025-01-01\n")
    rule = "--amount value --same coin,bank --edge-id ref --min-ratio 0.55 --max-wait 2d"
    assert output_of(f"reach ledger.csv --starts alerts.csv {rule}").split() == [
        "start,source,vertex,arrival,hops",
        "early,a,b,2025-01-01,1",
        "first,a,b,2025-01-01,1",
        "first,a,c,2025-01-02,2",
    ]
    assert len(output_of(f"cycles ledger.csv --max-duration 2d {rule}").split()) == 1 + 3
    assert len(output_of(f"cycles ledger.csv --terminal c {rule}").split()) == 1


def test_the_command_keeps_labels_as_they_are_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cases.csv").write_text("src,dst,time,strain\na,b,1,1.1\nb,c,2,1.10\n")
    assert output_of("reach cases.csv --source a --same strain --max-wait 3").split()[1:] == ["a,b,1,1"]
    assert output_of("between cases.csv --edge-id strain --max-wait 3").split()[1:] == ["a,b,1,1.1", "b,c,2,1.10"]
