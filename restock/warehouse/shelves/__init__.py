"""The record of availability, built from stock counts and availability files."""
