"""Closed models of stock spread over many shops or customers."""
