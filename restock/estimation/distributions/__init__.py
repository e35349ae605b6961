"""The distribution types that estimation returns and policies consume."""
