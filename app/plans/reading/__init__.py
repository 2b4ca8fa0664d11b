"""Reads traffic, price and SNR files as vendors' tools and spreadsheets write them."""

from app.plans.reading.options import ReadingOptions
from app.plans.reading.plain import read_prices, read_snr, read_traffic
from app.plans.reading.results import PriceHistory, ReadReport, SnrSamples, TrafficHistory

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
