"""Reads traffic, price and SNR files as vendors' tools and spreadsheets write them."""

from app.files.options import ReadingOptions
from app.files.prices import read_prices
from app.files.results import PriceHistory, ReadReport, SnrSamples, TrafficHistory
from app.files.snr import read_snr
from app.files.traffic import read_traffic

__all__ = [
    "PriceHistory",
    "ReadReport",
    "ReadingOptions",
    "SnrSamples",
    "TrafficHistory",
    "read_prices",
    "read_snr",
    "read_traffic",
]
