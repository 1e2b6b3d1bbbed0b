from pathlib import Path

import pytest

from benchmarks import public_data


def file_of(folder: Path, content: bytes) -> Path:
    path = folder / "instance.txt"
    path.write_bytes(content)
    return path


def lane_costs(tables):
    return {(row["from"], row["to"]): row["cost"] for row in tables["lanes"]}


PER_UNIT = {
    ("warehouse1", "customer1"): 3,
    ("warehouse2", "customer1"): 5,
    ("warehouse1", "customer2"): 2,
    ("warehouse2", "customer2"): 7,
}


def test_orlib_costs_for_all_of_a_demand_become_costs_for_one_unit(tmp_path):
    tables = public_data.orlib(file_of(tmp_path, b"2 2  50 700. 60 800.  10 30 50  4 8 28"))
    assert lane_costs(tables) == PER_UNIT
    assert tables["sites"][1] == {"site": "warehouse2", "group": "warehouses", "capacity": 60, "fixed_cost": 800}


def test_the_word_capacity_stands_for_the_chosen_one(tmp_path):
    path = file_of(tmp_path, b"1 1 capacity 700 10 30")
    assert public_data.orlib(path, 8000)["sites"][0]["capacity"] == 8000
    with pytest.raises(ValueError, match="needs a capacity"):
        public_data.orlib(path)


def test_holmberg_customers_have_one_source_and_stray_bytes_do_not_count(tmp_path):
    tables = public_data.holmberg(file_of(tmp_path, b"2 2 50 700 60 800 10 4 30 8 50 28\0\0 \x1ajunk"))
    assert lane_costs(tables) == PER_UNIT
    assert [row.get("single_source") for row in tables["sites"]] == [None, None, "yes", "yes"]


def test_two_stage_goods_come_from_plants_at_costs_for_one_unit(tmp_path):
    tables = public_data.two_stage(file_of(tmp_path, b"1 1 1  10  50 700  3  60 800  4"))
    assert lane_costs(tables) == {("plant1", "depot1"): 3, ("depot1", "customer1"): 4}
    assert tables["supply"] == [{"site": "plants"}]


def test_a_file_that_ends_early_is_refused(tmp_path):
    with pytest.raises(ValueError, match="ends before"):
        public_data.orlib(file_of(tmp_path, b"2 2 50 700"))


def test_single_source_files_list_costs_by_customer(tmp_path):
    tables = public_data.single_source(file_of(tmp_path, b"2 2  50 60  700 800  10 4  30 50  8 28"))
    assert lane_costs(tables) == PER_UNIT
    assert tables["sites"][1] == {"site": "warehouse2", "group": "warehouses", "capacity": 60, "fixed_cost": 800}


def test_many_products_have_a_capacity_and_a_cost_each(tmp_path):
    tables = public_data.many_products(file_of(tmp_path, b"1 1 1 2  10 20  51 52 700  3 4  61 62 800  5 6"))
    assert [row["quantity"] for row in tables["demand"]] == [10, 20]
    assert [row["capacity"] for row in tables["capacities"]] == [51, 52, 61, 62]
    assert [row.get("fixed_cost") for row in tables["sites"]] == [700, 800, None]
    assert [(row["to"], row["item"], row["cost"]) for row in tables["lanes"]] == [
        ("depot1", "product1", 3),
        ("depot1", "product2", 4),
        ("customer1", "product1", 5),
        ("customer1", "product2", 6),
    ]
