"""Reads traffic, price and SNR files as vendors' tools and spreadsheets write them."""

from app.plans.reading.options import ReadingOptions
from app.plans.reading.prices import read_prices
from app.plans.reading.results import PriceHistory, ReadReport, SnrSamples, TrafficHistory
from app.plans.reading.snr import read_snr
from app.plans.reading.traffic import read_traffic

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
