"""Readers for the public test data."""

import csv
import json

import numpy as np

import qpedu


def load_json(path):
    """The QP in a JSON file, and the file's whole record."""
    record = json.loads(path.read_text())
    fields = {key: record[key] for key in ("constant", "row_lb", "row_ub", "lb", "ub", "name")}
    A = np.reshape(record["A"], (-1, len(record["c"])))
    return qpedu.QP(record["H"], record["c"], A=A, **fields), record


def references(folder):
    """The rows of a folder's reference.csv, by problem name."""
    with open(folder / "reference.csv", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}
