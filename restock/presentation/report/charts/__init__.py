"""The data behind the charts of each line."""
