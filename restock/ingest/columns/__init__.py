"""Find the sheet, the header and the meaning of each column."""
