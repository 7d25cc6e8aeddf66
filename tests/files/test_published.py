"""Real data sets load as they were published."""

from datetime import date, datetime

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp

SOCIOPATTERNS = {"src": 2, "dst": 3, "time": 1}
SNAP = {"time": 3}
FILES = [
    ("hospital/hospital_lyon_contacts.dat.gz", SOCIOPATTERNS, 32_424, 75, (1157, 1232, 140)),
    ("primary_school/primaryschool.csv.gz", SOCIOPATTERNS, 125_773, 242, (1558, 1567, 31220)),
    ("high_school/HighSchool2013_proximity_net.csv.gz", SOCIOPATTERNS, 188_508, 327, (454, 640, 1385982020)),
    ("workplace/workplace_InVS_tij.dat.zip", {"time": 1}, 9_827, 92, (492, 938, 28820)),
    ("conference/SFHH_tij.dat.gz", {"time": 1}, 70_261, 403, (1467, 1591, 32520)),
    ("village/tnet_malawi_pilot.csv.gz", {}, 102_293, 86, (71, 81, 0)),
    ("copenhagen/calls.csv", {}, 3_600, 536, (300, 301, 184)),
    ("copenhagen/sms.csv.gz", {}, 24_333, 568, (370, 512, 18)),
    ("kuopio/network_temporal_day.csv.gz", {}, 32_122, 549, (6, 50, 1481529300)),
    ("college_msg/CollegeMsg.txt.gz", SNAP, 59_835, 1_899, (1, 2, 1082040961)),
    ("konect_ucsocial/out.opsahl-ucsocial.gz", {}, 59_835, 1_899, (1, 2, 1082008561)),
    ("email_eu/email-Eu-core-temporal.txt.gz", SNAP, 332_334, 986, (582, 364, 0)),
    (
        "bitcoin_otc/soc-sign-bitcoinotc.csv.gz",
        {"src": 1, "dst": 2, "time": 4},
        35_592,
        5_881,
        (6, 2, 1289241911.72836),
    ),
    ("flights/flights-20k.json.gz", {}, 20_000, 224, ("DTW", "LAS", datetime(2001, 1, 1, 0, 47))),
    ("cattle/transfers.csv.gz", {}, 70_190, 11_904, (1, 8184, date(2005, 10, 18))),
    ("copresence/LH10.txt.gz", {}, 150_126, 73, (36, 37, 1)),
    ("copresence/LH10.parquet", {}, 150_126, 73, (36, 37, 1)),
    ("copresence/InVS13.parquet", {}, 394_247, 95, None),
    ("copresence/InVS15.parquet", {}, 1_283_194, 219, None),
    ("copresence/SFHH.parquet", {}, 1_417_485, 403, None),
]


@pytest.mark.parametrize(("name", "options", "n_rows", "n_vertices", "first"), FILES, ids=[file[0] for file in FILES])
def test_every_row_and_vertex_arrives(shared, name, options, n_rows, n_vertices, first):
    edges = rp.read_edges(shared / "data" / name, **options)
    assert edges.columns[:3] == ["src", "dst", "time"]
    assert (edges.height, pl.concat([edges["src"], edges["dst"]]).n_unique()) == (n_rows, n_vertices)
    assert first in (None, edges.row(0)[:3])


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("hospital/hospital_lyon_contacts.dat.gz", "src=2, dst=3, time=1"),
        ("workplace/workplace_InVS_tij.dat.zip", "src=2, dst=3, time=1"),
        ("college_msg/CollegeMsg.txt.gz", "src=1, dst=2, time=3"),
        ("bitcoin_otc/soc-sign-bitcoinotc.csv.gz", "src=1, dst=2, time=4"),
    ],
)
def test_a_file_without_a_header_is_told_its_likely_columns(shared, name, advice):
    with pytest.raises(rp.InputError, match=advice):
        rp.read_edges(shared / "data" / name)


def test_the_papers_file_brings_its_question(shared):
    folder = shared / "data" / "copresence"
    instance = rp.read_instance(folder / "LH10.txt.gz")
    assert (instance.sources, instance.directed, instance.max_wait) == ([57], False, 10)
    assert_frame_equal(instance.vertices, pl.read_csv(folder / "LH10_waits.csv"))
    assert_frame_equal(instance.edges.drop("directed"), pl.read_parquet(folder / "LH10.parquet"), check_dtypes=False)


def test_hexadecimal_animal_ids_stay_text(shared):
    animals = rp.read_edges(shared / "data/cattle/transfers.csv.gz")["id"]
    assert animals.to_list() == pl.read_csv(shared / "data/cattle/transfers.csv.gz", infer_schema=False)["id"].to_list()


def test_fractions_of_epoch_seconds_are_exact(shared):
    edges = rp.read_edges(shared / "data/bitcoin_otc/soc-sign-bitcoinotc.csv.gz", src=1, dst=2, time=4, time_unit="s")
    assert edges["time"][0] == datetime(2010, 11, 8, 18, 45, 11, 728360)
    assert edges["time"].n_unique() == edges.height
