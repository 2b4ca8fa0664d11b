"""Reads a plan's files as vendors' tools and spreadsheets write them."""

from app.files.formats.unpacking import Upload
from app.files.options import Measure, ReadingOptions
from app.files.prices import read_prices
from app.files.results import (
    Availability,
    CellTermsFile,
    CurrentReservations,
    PriceHistory,
    ReadReport,
    SnrSamples,
    TrafficHistory,
)
from app.files.snr import read_snr
from app.files.traffic import read_traffic

__all__ = [
    "Availability",
    "CellTermsFile",
    "CurrentReservations",
    "Measure",
    "PriceHistory",
    "ReadReport",
    "ReadingOptions",
    "SnrSamples",
    "TrafficHistory",
    "Upload",
    "read_prices",
    "read_snr",
    "read_traffic",
]
